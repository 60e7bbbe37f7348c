#include <fmt/core.h>

#include "core/job/models/mechanism.h"
#include "core/job/models/setup.h"

namespace matident {

void SetUpMechanism(const ExperimentContext& context, ExperimentSetup& setup) {
  const v1::Experiment& experiment = context.experiment();
  const ResolvedMechanism resolved(context.spec());
  MechanismSetup mechanism = resolved.setup;
  for (int i = 0; const v1::Load& load : experiment.load()) {
    const std::string key = fmt::format("{}.load[{}]", context.key(), i++);
    const int mass = mechanism.loaded.emplace_back(resolved.MassNamed(load.at(), key + ".at"));
    const Dimension dimension = mechanism.masses[mass].Force();
    mechanism.signals.push_back(context.LoadOf(load.force(), dimension, key + ".force"));
    setup.load_labels.push_back({load.force().column(), dimension, NoiseOf(load)});
  }
  for (int i = 0; const v1::Measure& measure : experiment.measure()) {
    const std::string key = fmt::format("{}.measure[{}]", context.key(), i++);
    const int mass = resolved.MassNamed(measure.at(), key + ".at");
    const int order = measure.has_acceleration() ? 2 : measure.has_velocity() ? 1 : 0;
    SensorSetup sensor = SetUpSensor(context, measure, key, mechanism.masses[mass].Motion(order));
    sensor.probe = {{mechanism.Output(order, mass), 1}};
    setup.measures.emplace_back(std::move(sensor));
  }
  setup.model = std::move(mechanism);
}

}  // namespace matident
