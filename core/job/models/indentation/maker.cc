#include <algorithm>

#include "core/job/models/load_path.h"
#include "core/job/models/model_maker.h"
#include "core/job/models/tool_profile.h"
#include "core/model/indentation/indentation.h"

namespace matident {
namespace {

std::unique_ptr<Model> MakeIndentationModel(const ModelRequest& request,
                                            const Communicator& /*communicator*/) {
  return MakeIndentation(request.WithLayout<IndentationSetup>(), request.experiment().material);
}

// Whether the depth falls by more than `margin`, and then rises by as much, while the tool is in the
// specimen.
bool Reloads(std::span<const double> depths, double margin) {
  double deepest = 0, least_since = HUGE_VAL;
  for (const double depth : depths) {
    if (depth > std::max(least_since, 0.0) + margin) return true;
    deepest = std::max(deepest, depth);
    if (deepest > margin && depth < deepest - margin) least_since = std::min(least_since, depth);
  }
  return false;
}

// Up to these depths, a neo-Hookean solid on a mesh differs from the closed forms by 6 % at most.
std::optional<std::string> PassedRange(const IndentedBody& body, double depth) {
  constexpr double kOfParabola = 0.25, kOfRadius = 0.5, kOfThickness = 0.05;
  const ToolProfile& tool = body.tool;
  const double radius = tool.flat + tool.rounding;
  if (depth > kOfThickness * body.thickness)
    return fmt::format("{:.0f} % of the layer's thickness, and the formula holds up to {:g} %",
                       100 * depth / body.thickness, 100 * kOfThickness);
  if (tool.RadiusAt(depth) > IndentedBody::kWidestContact * body.thickness)
    return fmt::format("so large that the contact is over {:g} times as wide as the layer is thick",
                       IndentedBody::kWidestContact);
  const double limit = body.parabolic || tool.flat > 0 ? kOfParabola : kOfRadius;
  if (tool.half_angle == 0 && depth > limit * radius)
    return fmt::format("{:.2g} times the tool's radius, and the formula holds up to {:g} times",
                       depth / radius, limit);
  return std::nullopt;
}

std::vector<std::string> LimitsOfClosedForm(const ResolvedExperiment& experiment,
                                            const ExperimentSetup& setup, const UnitSystem& units) {
  constexpr double kLeastCycle = 0.1;  // Of the largest depth.
  const auto& model = std::get<IndentationSetup>(setup.model);
  Signal depth = model.signals[0];
  depth.Update();
  const double deepest = std::ranges::max(depth.values());
  // A layer of so many radii of contact is as good as a half-space.
  constexpr double kDeepLayer = 200;
  const std::string advice = fmt::format(
      "For the material's own, fit 'solid: {{layer: {{thickness: {:.4g}}}}}' with a law for finite strain, "
      "the "
      "boundary '[{{at: bottom, fix: [x, y]}}, {{at: top, tool: {}, depth: ...}}]' and the same measure.",
      std::isfinite(model.body.thickness) ? model.body.thickness
                                          : kDeepLayer * model.body.tool.RadiusAt(deepest),
      ToolText(experiment.specimen.tool()));
  std::vector<std::string> sentences;
  if (const std::optional<std::string> range = PassedRange(model.body, deepest))
    sentences.push_back(fmt::format("The depth of {:.3g} {} is {}. The moduli are apparent ones. {}", deepest,
                                    units.Label(kLength), *range, advice));
  if (experiment.material.info.viscous() && Reloads(depth.values(), kLeastCycle * deepest))
    sentences.push_back(
        "The tool goes in again after it has come out, and Ting's formula is for one cycle. The "
        "moduli are apparent ones. " +
        advice);
  return sentences;
}

void AddPathOfTool(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& setup,
                   const ChannelOutcome& channel, const UnitSystem& units, v1::Plots& plots) {
  AddLoadPath(channel, setup.signals()[0], "depth", units.Label(kLength), 0, plots);
}

}  // namespace

const ModelMaker& IndentationMaker() {
  static const ModelMaker maker{.make = MakeIndentationModel,
                                .time_tolerance = UsualTimeTolerance,
                                .size_parameters = KeepParameterSizes,
                                .refinements = NoRefinements,
                                .largest_strain = NoStrain,
                                .passed_limits = LimitsOfClosedForm,
                                .add_plots = AddPathOfTool};
  return maker;
}

}  // namespace matident
