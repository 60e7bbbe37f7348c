#include <algorithm>

#include "core/job/models/load_path.h"
#include "core/job/models/model_maker.h"
#include "core/model/point.h"

namespace matident {
namespace {

std::unique_ptr<Model> MakePointModel(const ModelRequest& request, const Communicator& /*communicator*/) {
  return MakePoint(request.WithLayout<PointSetup>(), MakeMaterial(request.experiment().material));
}

double PeakOf(const SensorSetup& sensor) { return Signal(sensor.record).PeakUntil(HUGE_VAL); }

// A curve of true stress over true strain is what such a law stands for at any strain.
double StrainOfPoint(const ResolvedExperiment& experiment, const ExperimentSetup& setup,
                     const Outcome& /*outcome*/) {
  const Columns& columns = experiment.columns;
  const auto is_true = [](const ColumnUse& use) { return use.quantity.starts_with("true_"); };
  if (std::ranges::all_of(columns.uses(), is_true)) return 0;
  // A linear law's answer to a unit step is its relaxation modulus or its creep compliance.
  const auto is_unit_step = [](const Signal& load) { return load.constant() && load.values()[0] == 1; };
  if (experiment.material.info.linear && std::ranges::all_of(setup.signals(), is_unit_step)) return 0;

  double strain = 0;
  for (size_t s = 0; s < setup.signals().size(); ++s) {
    if (setup.load_labels[s].dimension == kDimensionless)
      strain = std::max(strain, setup.signals()[s].PeakUntil(HUGE_VAL));
  }
  for (const ColumnUse& use : columns.uses()) {
    if (use.is_load() || !use.is_travel()) continue;
    const auto& sensor = std::get<SensorSetup>(setup.measures[use.measure]);
    strain = std::max(strain, PeakOf(sensor) / std::abs(sensor.probe[0].value));
  }
  return strain;
}

// For the plot of a channel over its load.
void AddPathOfPoint(const ResolvedExperiment& experiment, const ExperimentSetup& setup,
                    const ChannelOutcome& channel, const UnitSystem& units, v1::Plots& plots) {
  constexpr std::array kQuantities = {"strain", "true strain", "nominal stress", "true stress"};
  const auto& point = std::get<PointSetup>(setup.model);
  const std::vector<double>& times = channel.residuals.times;
  if (point.signals.empty() || times.empty()) return;
  const PointQuantity quantity =
      std::ranges::find(point.conditions, 0, &PointSetup::Condition::signal)->quantity;
  const bool stretch = experiment.given.load(0).has_stretch();
  Signal load = point.signals[0];
  load.Update();
  std::vector<double> values;
  for (const double time : times) values.push_back(load(time));

  // Creep and relaxation are seen over time.
  const auto [least, most] = std::ranges::minmax(values);
  const size_t window = std::max<size_t>(values.size() / 3, 2);
  for (size_t first = 0; first + window <= values.size(); first += 1 + window / 8) {
    const auto [low, high] = std::ranges::minmax(std::span(values).subspan(first, window));
    if (high - low <= 0.02 * (most - least)) return;
  }
  AddLoadPath(channel, std::move(load), stretch ? "stretch" : kQuantities.at(static_cast<size_t>(quantity)),
              units.Label(quantity >= PointQuantity::kNominalStress ? kStress : kDimensionless),
              stretch ? 1 : 0, plots);
}

}  // namespace

const ModelMaker& PointMaker() {
  static const ModelMaker maker{.make = MakePointModel,
                                .time_tolerance = UsualTimeTolerance,
                                .size_parameters = KeepParameterSizes,
                                .refinements = FinerStepsAndMesh,
                                .largest_strain = StrainOfPoint,
                                .passed_limits = NoLimits,
                                .add_plots = AddPathOfPoint};
  return maker;
}

}  // namespace matident
