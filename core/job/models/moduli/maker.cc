#include <numbers>

#include "core/job/models/model_maker.h"
#include "core/job/spec/temperature.h"
#include "core/model/moduli.h"

namespace matident {
namespace {

std::unique_ptr<Model> MakeModuliModel(const ModelRequest& request, const Communicator& /*communicator*/) {
  return MakeModuli(request.WithLayout<ModuliSetup>(), request.experiment().material);
}

void AddAbscissae(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& setup,
                  const ChannelOutcome& channel, const UnitSystem& units, v1::Plots& plots) {
  const auto& moduli = std::get<ModuliSetup>(setup.model);
  v1::LoadPath& path = *plots.add_load_paths();
  path.set_experiment(channel.experiment);
  path.set_channel(channel.channel->name);
  path.set_moduli(true);
  path.set_quantity(moduli.dynamic ? "frequency" : "time");
  path.set_unit(units.Label(moduli.dynamic ? kDimensionless / kTime : kTime));
  if (path.unit() == "1/s") path.set_unit("Hz");
  for (const double time : channel.residuals.times) {
    const long row = std::lround(time) - 1;
    path.add_value(moduli.abscissae[row] / (moduli.dynamic ? 2 * std::numbers::pi : 1));
    if (!moduli.temperatures.empty()) path.add_celsius(moduli.temperatures[row] - kZeroCelsius);
  }
}

}  // namespace

const ModelMaker& ModuliMaker() {
  static const ModelMaker maker{.make = MakeModuliModel,
                                .time_tolerance = UsualTimeTolerance,
                                .size_parameters = KeepParameterSizes,
                                .refinements = NoRefinements,
                                .largest_strain = NoStrain,
                                .passed_limits = NoLimits,
                                .add_plots = AddAbscissae};
  return maker;
}

}  // namespace matident
