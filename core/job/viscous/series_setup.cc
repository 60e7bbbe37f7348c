#include "core/job/viscous/series_setup.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/job/spec/series.h"
#include "core/job/starts/record_scales.h"
#include "core/job/viscous/series_choice.h"
#include "core/job/viscous/shift_starts.h"

namespace matident {
namespace {

// The largest of the tables of moduli, or else of those that the job gives, or else the records' first
// secant, or else that of a glassy polymer.
double GuessOfModulus(const ResolvedJob& job, std::span<const ExperimentSetup> setups) {
  double largest = 0;
  for (const int e : job.fitted()) {
    for (const Modulus modulus : {Modulus::kRelaxation, Modulus::kCreep, Modulus::kStorage, Modulus::kLoss}) {
      const ColumnView* values = ColumnOfModulus(setups[e], modulus);
      for (size_t row = 0; values != nullptr && row < values->size(); ++row) {
        if ((*values)[row] > 0)
          largest = std::max(largest, modulus == Modulus::kCreep ? 1 / (*values)[row] : (*values)[row]);
      }
    }
  }
  if (largest > 0 && !job.experiment(0).material.info.finite) return largest;
  largest = 0;
  for (const Parameter& p : job.parameters()) {
    const auto given = job.spec().parameters().find(p.info.name);
    const bool stated = given != job.spec().parameters().end() && !given->second.has_fitted();
    if (stated && p.info.dimension == kStress && !p.info.incompressible)
      largest = std::max(largest, std::abs(p.value));
  }
  if (largest > 0) return largest;
  const std::optional<RecordScales> scales = ScalesOf(setups[job.fitted()[0]]);
  return scales ? scales->curve.modulus : UnitSystem(job.spec().units()).Factor("GPa", kStress, "");
}

// For a stated number of terms or branches: alike in their moduli, and spread evenly over the decades.
void SpreadTerms(const ResolvedJob& job, const TimeRange& range, double modulus, v1::JobSpec& spec) {
  const std::vector<ParameterInfo>& table = job.experiment(0).material.info.parameters;
  std::map<std::string, double> seen;
  for (const ParameterInfo& info : table) {
    const auto count = static_cast<double>(std::ranges::count(table, info.family, &ParameterInfo::family));
    const double place = (seen[info.family]++ + 0.5) / count;
    const auto given = spec.mutable_parameters()->find(info.name);
    if (info.guess.of != StartGuess::Of::kSeries || !given->second.has_fitted()) continue;
    const double time = range.shortest * std::pow(range.longest / range.shortest, place);
    double start = 1 / (2 * count);
    if (info.dimension == kStress) start *= modulus;
    if (info.dimension == kTime) start = time;
    // An overstress branch has the relaxation time eta / (4 mu).
    if (info.dimension == kStress * kTime) start *= 4 * modulus * time;
    v1::Parameter& parameter = given->second;
    parameter.set_start(std::clamp(start, parameter.has_min() ? parameter.min() : 0,
                                   parameter.has_max() ? parameter.max() : HUGE_VAL));
  }
}

// The range of the reduced times depends on the shifts, which are fitted with the series.
v1::JobSpec ChooseOverOwnRange(v1::JobSpec spec, std::span<const ExperimentSetup> setups,
                               const TimeRange& range, double modulus, const JobData& data,
                               const Communicator& communicator) {
  constexpr double kMostChange = 3;
  const ResolvedJob first(ChooseSeries(spec, range, modulus, data, communicator));
  const TimeRange own = TimeRangeOf(first, setups, ValuesOf(first.parameters()));
  const double change = std::max(std::abs(std::log(own.shortest / range.shortest)),
                                 std::abs(std::log(own.longest / range.longest)));
  if (change < std::log(kMostChange)) return first.spec();
  for (const Parameter& p : first.parameters()) {
    if (p.free && p.info.shifts_times()) (*spec.mutable_parameters())[p.info.name].set_start(p.value);
  }
  return ChooseSeries(std::move(spec), own, modulus, data, communicator);
}

}  // namespace

v1::JobSpec WithSeriesFromData(const ResolvedJob& job, const JobData& data,
                               const Communicator& communicator) {
  v1::JobSpec spec = job.spec();
  if (!TakesSeriesFromData(spec)) return spec;
  const std::vector<ExperimentSetup> setups = SetUpExperiments(job, data);
  StartShifts(job, setups, spec);
  const ResolvedJob shifted(spec);
  const TimeRange range = TimeRangeOf(shifted, setups, ValuesOf(shifted.parameters()));
  if (!(range.longest > 0)) RefuseKey("experiments", "no record spans any time, so none shows a relaxation.");
  const double modulus = GuessOfModulus(shifted, setups);
  if (ChoosesTerms(spec))
    return ChooseOverOwnRange(std::move(spec), setups, range, modulus, data, communicator);
  SpreadTerms(shifted, range, modulus, spec);
  return spec;
}

}  // namespace matident
