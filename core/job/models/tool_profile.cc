#include "core/job/models/tool_profile.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

// The one that it needs, and then any that it may have.
std::vector<std::string> SizesOf(v1::ToolShape shape) {
  if (shape == v1::TOOL_SHAPE_CONE) return {"half_angle", "tip_radius"};
  if (shape == v1::TOOL_SHAPE_FLAT_PUNCH) return {"radius", "edge_radius"};
  if (shape == v1::TOOL_SHAPE_PLANE) return {};
  return {"radius"};
}

}  // namespace

void CheckToolSizes(const v1::Tool& tool, const std::string& key) {
  if (tool.shape() == v1::TOOL_SHAPE_UNSPECIFIED)
    RefuseKey(key, "give the tool's shape and size, as in tool: {{shape: ball, radius: 2}}.");
  const std::vector<std::string> own = SizesOf(tool.shape()), given = GivenKeys(tool);
  const std::string shape = EnumWord(tool.shape());
  if (!own.empty() && !FindName(given, own[0])) RefuseKey(key, "a {} needs its '{}'.", shape, own[0]);
  for (const char* size : {"radius", "half_angle", "tip_radius", "edge_radius"}) {
    if (FindName(given, size) && !FindName(own, size))
      RefuseKey(key + "." + size, "a {} has none. Remove it.", shape);
  }
  RequirePositive(tool.has_radius(), tool.radius(), key + ".radius");
  RequirePositive(tool.has_tip_radius(), tool.tip_radius(), key + ".tip_radius");
  RequirePositive(tool.has_edge_radius(), tool.edge_radius(), key + ".edge_radius");
  // No indenter is as sharp as that, so a smaller number is in radians.
  constexpr double kSharpest = 2;
  if (tool.has_half_angle() && !(tool.half_angle() > kSharpest && tool.half_angle() < 90))
    RefuseKey(key + ".half_angle", "give the angle between the axis and the flank in degrees, from 2 to 90.");
  if (tool.has_edge_radius() && tool.edge_radius() >= tool.radius())
    RefuseKey(key + ".edge_radius", "must be below the punch's radius. Else the tool is a ball.");
}

ToolProfile ProfileOf(const v1::Tool& tool) {
  if (tool.shape() == v1::TOOL_SHAPE_PLANE) return {.flat = HUGE_VAL};
  if (tool.shape() == v1::TOOL_SHAPE_FLAT_PUNCH)
    return {.flat = tool.radius() - tool.edge_radius(), .rounding = tool.edge_radius()};
  if (tool.shape() == v1::TOOL_SHAPE_CONE)
    return {.rounding = tool.tip_radius(), .half_angle = tool.half_angle() * std::numbers::pi / 180};
  return {.rounding = tool.radius()};
}

std::string ToolText(const v1::Tool& tool) {
  std::string text = "{shape: " + EnumWord(tool.shape());
  for (const auto& [name, size] : {std::pair{"radius", tool.radius()},
                                   {"half_angle", tool.half_angle()},
                                   {"tip_radius", tool.tip_radius()},
                                   {"edge_radius", tool.edge_radius()}}) {
    if (size > 0) text += fmt::format(", {}: {}", name, size);
  }
  return text + "}";
}

void CheckDepths(const ExperimentContext& context, const v1::Signal& given, const Signal& depth,
                 const DepthRange& range, const std::string& key) {
  if (depth.values().empty() || depth.open_stream() != nullptr) return;
  const std::string unit = UnitSystem(context.spec().units()).Label(kLength);
  const double deepest = std::ranges::max(depth.values());
  if (deepest <= range.touching && !IsFitted(given.offset()))
    RefuseKey(
        key,
        "the tool never touches: its largest depth is {:.4g} {}, and it meets the specimen at {:.4g}. A "
        "depth is positive into the specimen, so a position may need 'zero: first_row' and 'factor: -1'.",
        deepest, unit, range.touching);
  if (deepest >= range.through && !IsFitted(given.offset()) && !IsFitted(given.slack()))
    RefuseKey(key,
              "the depth reaches {:.4g} {}, and the specimen ends at {:.4g}. Check the units and the "
              "thickness. If the record begins above the specimen, add 'slack: fit'.",
              deepest, unit, range.through);
}

}  // namespace matident
