#include "client/draft/indentation.h"

#include <algorithm>

#include "client/draft/curve_columns.h"
#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/base/text.h"
#include "core/job/models/tool_profile.h"
#include "core/job/spec/names.h"
#include "core/records/first_contact.h"

namespace matident {
namespace {

constexpr const char* kToolShapes = "ball:RADIUS, cone:HALF_ANGLE or flat_punch:RADIUS, in mm and degrees";

bool IsOfMicroscope(const TestCurve& curve) {
  constexpr double kLargestForceUnit = 2e-9;  // In newtons.
  const std::optional<Unit> unit = ParseUnit(curve.force.column->unit);
  return unit && unit->dimension == kForce && unit->size < kLargestForceUnit;
}

// Its travel is that of the cantilever's base, unless its name says otherwise.
bool MayBend(const TestCurve& curve) {
  return IsOfMicroscope(curve) && !TextHolds(curve.motion.column->name, "tip separation indent depth");
}

// In mm/N.
double ComplianceOf(const Statements& given) {
  return given.spring_constant.value_or(0) > 0 ? 1000 / given.spring_constant.value_or(1) : 0;
}

struct Indent {
  FirstContact contact;
  double depth, force;  // The largest.
};

Indent IndentOf(const TestCurve& curve, const Statements& given) {
  const std::vector<double> all_travels = curve.motion.Values(), all_forces = curve.force.Values();
  std::vector<double> travels, forces;
  for (size_t row = 0; row < all_travels.size(); ++row) {
    if (std::isnan(all_travels[row] + all_forces[row])) continue;
    forces.push_back(all_forces[row]);
    travels.push_back(all_travels[row] - ComplianceOf(given) * (forces.back() - forces.front()));
  }
  if (travels.empty()) return {};
  const FirstContact contact = FindFirstContact(travels, forces);
  return {contact, std::ranges::max(travels) - contact.travel, std::ranges::max(forces) - contact.baseline};
}

}  // namespace

std::optional<v1::Tool> ParseTool(const std::string& text, const std::string& origin) {
  if (Trim(text).empty()) return std::nullopt;
  const std::vector<std::string_view> parts = Split(text, ':');
  std::vector<double> sizes;
  for (size_t k = 1; k < parts.size(); ++k)
    sizes.push_back(ParseNumber(Trim(parts[k])).value_or(ParseNumber(Trim(parts[k]), ',').value_or(NAN)));
  const std::optional<size_t> shape = FindName({"ball", "cone", "flat_punch"}, std::string(Trim(parts[0])));
  const auto is_size = [](double size) { return size > 0; };
  if (!shape || sizes.empty() || sizes.size() > (*shape == 0 ? 1 : 2) || !std::ranges::all_of(sizes, is_size))
    throw InputError(fmt::format("{} {}: write {}.", origin, Quoted(text), kToolShapes));
  v1::Tool tool;
  tool.set_shape(static_cast<v1::ToolShape>(v1::TOOL_SHAPE_BALL + *shape));
  const bool is_cone = tool.shape() == v1::TOOL_SHAPE_CONE;
  is_cone ? tool.set_half_angle(sizes[0]) : tool.set_radius(sizes[0]);
  if (sizes.size() > 1) is_cone ? tool.set_tip_radius(sizes[1]) : tool.set_edge_radius(sizes[1]);
  try {
    CheckToolSizes(tool, "tool");
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}: {}", origin, Quoted(text), error.what()));
  }
  return tool;
}

bool LooksIndented(const TestCurve& curve) {
  const std::filesystem::path path = std::filesystem::absolute(curve.file->path).lexically_normal();
  const std::string place = path.parent_path().filename().string() + " " + path.stem().string();
  return TextHolds(place, "indent eindring") || IsOfMicroscope(curve) ||
         TextHolds(curve.motion.column->name, "depth indent penetration eindring tiefe profondeur");
}

void ReadIndentations(const Statements& given, TestSet& tests) {
  if (!given.tool)
    tests.questions.push_back({fmt::format("This is taken for an indentation, unless --test names another "
                                           "test. Which is the tool: {}?",
                                           kToolShapes),
                               "--tool", "", "SHAPE:SIZE"});
  if (!given.spring_constant && std::ranges::any_of(tests.curves, MayBend))
    tests.questions.push_back(
        {"What is the cantilever's spring constant, in N/m? Give 0 if the travel is that of its tip.",
         "--spring-constant", "", "N/M"});
  // A punch of the radius a bears about 2 a E d. Tabor's strain under a ball is about 0.4 d / a.
  std::vector<double> moduli;
  for (TestCurve& curve : tests.curves) {
    constexpr double kLeastApproach = 0.02;  // As a fraction of the depth.
    const Indent indent = IndentOf(curve, given);
    curve.has_approach = indent.contact.travel > kLeastApproach * indent.depth;
    if (!given.tool || !(indent.depth > 0)) continue;
    const double radius = ProfileOf(*given.tool).RadiusAt(indent.depth);
    moduli.push_back(indent.force / (2 * radius * indent.depth));
    tests.strain = std::max(tests.strain, 0.4 * indent.depth / radius);
  }
  if (given.tool) tests.modulus = Median(moduli);
}

std::vector<std::string> GuessesOfIndentations(const TestSet& tests, const Statements& given) {
  std::vector<std::string> guesses;
  if (!given.thickness)
    guesses.emplace_back(
        "The specimen is taken as a half-space. --thickness makes it a layer on a rigid base.");
  guesses.emplace_back(
      std::ranges::any_of(tests.curves, &TestCurve::has_approach)
          ? "The tool starts above the specimen, so the point of contact and the force's baseline are fitted."
          : "The tool is taken to touch in the first row.");
  return guesses;
}

void DraftIndenter(const Statements& given, bool incompressible, DraftText& job) {
  job.Line("  indentation:", "by the closed forms for small depths");
  if (given.tool) {
    job.Line("    tool: " + ToolText(*given.tool));
  } else {
    job.Guess("    tool: {shape: ball, radius: 1}", "its shape and size");
  }
  if (given.thickness) job.Size("    thickness", given.thickness, 0);
  if (incompressible) job.Line("    incompressible: true", "one curve cannot tell Poisson's ratio");
}

void DraftDepthAndForce(const TestCurve& curve, const Statements& given, DraftText& job) {
  std::string corrections = curve.has_approach ? ", slack: fit" : "";
  if (ComplianceOf(given) > 0) corrections += fmt::format(", compliance: {:.6g}", ComplianceOf(given));
  std::string doubt = DraftText::DoubtOf(curve.motion);
  if (!given.spring_constant && MayBend(curve)) doubt = "add the cantilever's 'compliance', in mm/N";
  job.Guess("    load: {depth: " + DraftText::Signal(curve.motion, true, corrections) + "}", doubt);
  job.Guess("    measure: {force: " +
                DraftText::Signal(curve.force, false, curve.has_approach ? ", offset: fit" : "") + "}",
            DraftText::DoubtOf(curve.force));
}

}  // namespace matident
