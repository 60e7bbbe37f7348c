#include "core/job/models/setup.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

ExperimentSetup SetUpExperiment(const v1::JobSpec& spec, int index, const JobData& data, bool finer) {
  const ExperimentContext context(spec, index, data, finer);
  ExperimentSetup setup{
      .name = ExperimentName(spec, index), .model = ContinuumSetup{.body = context.body()}, .finer = finer};
  if (spec.model().has_mechanism()) {
    SetUpMechanism(context, setup);
  } else if (context.specimen().has_test()) {
    SetUpPoint(context, setup);
  } else if (context.specimen().has_bar()) {
    SetUpBar(context, setup);
  } else {
    SetUpBoundary(context, setup);
    SetUpMeasures(context, setup);
  }
  SetUpComparisons(context, setup);
  return setup;
}

void CheckRecords(const ExperimentSetup& setup, int index) {
  const std::vector<Signal>& signals = setup.signals();
  const bool point = std::holds_alternative<PointSetup>(setup.model);
  const auto* mechanism = std::get_if<MechanismSetup>(&setup.model);
  const std::string key = ExperimentKey(index) + (point || mechanism != nullptr ? ".load" : ".boundary");
  for (size_t s = 0; s < signals.size(); ++s) {
    if (signals[s].values().empty())
      RefuseKey(key, "the column {} is empty. Name another.", Quoted(setup.load_labels[s].column));
  }
  const auto* bar = std::get_if<BarSetup>(&setup.model);
  const bool open = bar != nullptr && std::ranges::any_of(bar->ends, &BarSetup::End::unknown);
  const auto released = [](const MechanismSetup::Mass& mass) {
    return std::max(mass.displacement.parameter, mass.velocity.parameter) >= 0 ||
           mass.displacement.constant != 0 || mass.velocity.constant != 0;
  };
  if (!open && !(mechanism != nullptr && std::ranges::any_of(mechanism->masses, released)) &&
      std::ranges::all_of(signals, [](const Signal& signal) { return signal.PeakUntil(HUGE_VAL) == 0; })) {
    RefuseKey(key, "nothing loads the body. Add a {} that is not zero.",
              point                  ? "strain or stress"
              : mechanism != nullptr ? "force, or an initial displacement or velocity,"
                                     : "force, traction, pressure or displacement");
  }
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
