#include "core/job/models/setup.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/quantities.h"

namespace matident {

Weighting WeightingOf(const v1::Measure& measure) {
  const v1::Noise& noise = measure.noise();
  // With Gaussian noise, this threshold costs 5 % of the precision of least squares.
  constexpr double kHuberThreshold = 1.345;
  Weighting weighting{.std_dev = {noise.std_dev().begin(), noise.std_dev().end()}};
  if (!noise.std_dev().empty() || !noise.column().empty()) weighting.rule = NoiseRule::kGiven;
  if (noise.rule() == v1::NOISE_RULE_MEAN_MAGNITUDE) weighting.rule = NoiseRule::kMeanMagnitude;
  if (noise.rule() == v1::NOISE_RULE_HARTMANN_GILBERT) weighting.rule = NoiseRule::kHartmannGilbert;
  weighting.relative = noise.rule() == v1::NOISE_RULE_RELATIVE;
  weighting.shared = weighting.relative || noise.rule() == v1::NOISE_RULE_SHARED;
  if (measure.loss() == v1::LOSS_HUBER)
    weighting.huber = measure.has_huber_threshold() ? measure.huber_threshold() : kHuberThreshold;
  return weighting;
}

SensorSetup SetUpSensor(const MeasureRequest& request, std::optional<Dimension> dimension) {
  const auto& [context, measure, key, setup] = request;
  const KeyedSignal quantity = QuantityOf(measure);
  const v1::Signal& signal = *quantity.signal;
  const Quantity& row = QuantityNamed(quantity.key);
  ColumnName name(signal.column());
  SensorSetup sensor{.name = signal.column(),
                     .dimension = dimension.value_or(row.dimension),
                     .record = context.RecordOf(signal, dimension.value_or(row.dimension),
                                                key + "." + quantity.key, row.rest),
                     .weighting = WeightingOf(measure)};
  if (!measure.noise().column().empty()) {
    name.column = measure.noise().column();
    sensor.noise = context.Column(name, sensor.dimension, std::abs(FactorOf(signal)), key + ".noise", false,
                                  0, Calibrates(signal));
  }
  return sensor;
}

ExperimentSetup SetUpExperiment(const ResolvedJob& job, int index, const JobData& data, MeshLevel level) {
  const ExperimentContext context(job, index, data, level);
  ExperimentSetup setup{.name = job.experiment(index).name,
                        .kind = &context.kind(),
                        .reduction = context.reduction(),
                        .level = level};
  context.kind().set_up(context, setup);
  for (int m = 0; const v1::Measure& measure : context.experiment().measure())
    setup.measures.push_back(
        context.kind().RuleFor(measure)->set_up({context, measure, MeasureKey(index, m++), setup}));
  SetUpComparisons(context, setup);
  setup.doubtful_factors = context.doubtful_factors();
  return setup;
}

void CheckRecords(const ExperimentSetup& setup, int index) {
  const std::vector<Signal>& signals = setup.signals();
  const std::string key = ExperimentKey(index) + "." + setup.kind->load_list;
  for (size_t s = 0; s < signals.size(); ++s) {
    if (signals[s].values().empty())
      RefuseKey(key, "the column {} is empty. Name another.", Quoted(setup.load_labels[s].column));
  }
  const auto is_idle = [&](const Signal& signal) {
    return signal.PeakUntil(HUGE_VAL) == 0 ||
           setup.load_labels[&signal - signals.data()].dimension == kTemperature;
  };
  if (!setup.moves_unloaded && std::ranges::all_of(signals, is_idle))
    RefuseKey(key, "nothing loads the body. Add a {} that is not zero.", setup.kind->load_advice.c_str());
  const TimeSpan span = CommonSpan(signals);
  if (span.begin > span.end) {
    RefuseKey(
        key,
        "the load records share no time: one ends at {:g} before another starts at {:g}. Check their clocks.",
        span.end, span.begin);
  }
  for (size_t m = 0; m < setup.measures.size(); ++m) {
    const std::vector<double> times = TimesOf(setup.measures[m]);
    if (times.empty() || std::ranges::any_of(times, [&](double time) { return span.Contains(time); }))
      continue;
    RefuseKey(MeasureKey(index, m),
              "its times, {:g} to {:g}, miss the load record, which runs from {:g} to {:g}. Check the clocks "
              "and their units, or give the data 'zero: first_row' or a 'clock_offset'.",
              times.front(), times.back(), span.begin, span.end);
  }
}

}  // namespace matident
