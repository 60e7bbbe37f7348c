#include "core/job/viscous/shift_starts.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/temperature.h"
#include "core/job/viscous/test_ranges.h"
#include "core/records/curve.h"
#include "core/records/sweeps.h"

namespace matident {
namespace {

// By rising temperature, and from any reference.
struct MatchedShifts {
  std::vector<double> temperatures, decades;

  // From that at `reference`.
  double At(double temperature, double reference) const {
    if (decades.empty()) return 0;
    return ValueAt(temperatures, decades, temperature) - ValueAt(temperatures, decades, reference);
  }
};

MatchedShifts MatchSweepsOf(Modulus modulus, const ResolvedJob& job,
                            std::span<const ExperimentSetup> setups) {
  std::vector<double> temperatures;
  std::vector<std::pair<double, double>> points;
  for (const int e : job.fitted()) {
    const ColumnView* values = ColumnOfModulus(setups[e], modulus);
    for (size_t row = 0; values != nullptr && row < values->size(); ++row) {
      const auto& moduli = std::get<ModuliSetup>(setups[e].model);
      if (!((*values)[row] > 0 && moduli.TimeOf(row) > 0)) continue;
      temperatures.push_back(moduli.temperatures[row]);
      points.emplace_back(std::log10(moduli.TimeOf(row)), std::log10((*values)[row]));
    }
  }
  MatchedShifts matched;
  Sweep last;
  for (TemperatureGroup& group : GroupByTemperature(temperatures)) {
    std::ranges::sort(group.rows, {}, [&](size_t row) { return points[row]; });
    Sweep sweep;
    for (const size_t row : group.rows) {
      if (!sweep.times.empty() && points[row].first == sweep.times.back()) continue;
      sweep.times.push_back(points[row].first);
      sweep.moduli.push_back(points[row].second);
    }
    if (sweep.times.size() < 2 || group.width > kWidestSweep) continue;
    matched.temperatures.push_back(group.mean);
    // No material is slower where it is warmer, so that is the noise of two flat sweeps.
    matched.decades.push_back(
        last.times.empty() ? 0 : matched.decades.back() + std::min(ShiftBetween(last, sweep), 0.0));
    last = std::move(sweep);
  }
  return matched;
}

MatchedShifts MatchSweeps(const ResolvedJob& job, std::span<const ExperimentSetup> setups) {
  for (const Modulus modulus : {Modulus::kStorage, Modulus::kRelaxation, Modulus::kCreep, Modulus::kLoss}) {
    MatchedShifts matched = MatchSweepsOf(modulus, job, setups);
    if (matched.decades.size() > 1) return matched;
  }
  return {};
}

bool LacksStart(const v1::JobSpec& spec, const std::string& name) {
  const auto given = spec.parameters().find(name);
  return given == spec.parameters().end() || given->second.has_fitted();
}

void SetStart(v1::JobSpec& spec, const std::string& name, double start) {
  if (!LacksStart(spec, name)) return;
  v1::Parameter& parameter = (*spec.mutable_parameters())[name];
  if (parameter.has_min()) start = std::max(start, parameter.min());
  if (parameter.has_max()) start = std::min(start, parameter.max());
  parameter.set_start(start);
}

// The sweep nearest to the reference is taken to be at it, and has no shift.
void StartFreeShifts(std::span<const double> temperatures, double reference, const MatchedShifts& matched,
                     v1::JobSpec& spec) {
  std::vector<double> knots;
  std::vector<std::string> shown;
  for (const TemperatureGroup& group : GroupByTemperature(temperatures)) {
    if (group.width > kWidestSweep)
      RefuseKey("model.material.shift",
                "the temperature runs through {:.0f} K around {}, and a free shift needs tests at steady "
                "ones. Choose wlf or arrhenius.",
                group.width, ShowTemperature(group.mean));
    knots.push_back(group.mean);
    shown.push_back(ShowTemperature(group.mean));
  }
  if (knots.size() < 2)
    RefuseKey("model.material.shift", "the tests have one temperature, so they show no shift.");
  const auto nearest =
      std::ranges::min_element(knots, {}, [&](double knot) { return std::abs(knot - reference); });
  if (std::abs(*nearest - reference) > kSameTemperature)
    RefuseKey("model.material.reference_temperature",
              "under a free shift it is that of a sweep. Choose from: {}.", Printable(Join(shown), 600));
  *nearest = reference;
  for (int i = 1; const double knot : knots) {
    spec.mutable_model()->mutable_material()->add_shift_temperatures(fmt::format("{} K", knot));
    const std::string name = "shift" + std::to_string(i++);
    SetStart(spec, name, matched.At(knot, reference));
    if (knot == reference) (*spec.mutable_parameters())[name].set_value(0);
  }
}

// The first parameter of both laws is a factor. This sets it by least squares, and returns the sum of
// squares.
double FitFactor(const TemperatureLaw& law, const MatchedShifts& matched, std::vector<double>& values) {
  values[0] = 1;
  const auto count = static_cast<double>(matched.decades.size());
  double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  for (size_t k = 0; k < matched.decades.size(); ++k) {
    const double shape = law.LogShift<double>(values, matched.temperatures[k]).value_or(NAN);
    x += shape;
    y += matched.decades[k];
    xx += shape * shape;
    xy += shape * matched.decades[k];
    yy += matched.decades[k] * matched.decades[k];
  }
  values[0] = (xy - x * y / count) / (xx - x * x / count);
  return yy - y * y / count - values[0] * (xy - x * y / count);
}

void StartShiftLaw(TemperatureLaw law, double coldest, const MatchedShifts& matched, v1::JobSpec& spec) {
  // C2 is tried from the least that keeps well off the pole, in so many steps of this factor.
  constexpr int kTrials = 20;
  constexpr double kGrowth = 1.15;
  law.expands = false;
  const std::vector<ParameterInfo> table = law.Parameters();
  const double least = std::max(law.reference - coldest, 0.0) + 2 * TemperatureLaw::kPoleMargin;
  std::vector<double> best;
  for (const ParameterInfo& info : table)
    best.push_back(info.dimension == kTemperature ? std::max(info.guess.factor, least) : info.guess.factor);
  double best_square = HUGE_VAL;
  for (int trial = 0; trial < kTrials && matched.decades.size() > table.size(); ++trial) {
    std::vector<double> values(table.size(), least * std::pow(kGrowth, trial));
    const double square = FitFactor(law, matched, values);
    if (!(square < best_square && values[0] > 0)) continue;
    best_square = square;
    best = values;
  }
  for (size_t k = 0; k < table.size(); ++k) SetStart(spec, table[k].name, best[k]);
}

}  // namespace

void StartShifts(const ResolvedJob& job, std::span<const ExperimentSetup> setups, v1::JobSpec& spec) {
  const TemperatureLaw& law = job.experiment(0).material.options.temperature;
  if (law.shift == TimeShift::kNone) return;
  const std::vector<double> temperatures = FittedTemperatures(job, setups);
  if (temperatures.empty()) RefuseKey("experiments", "the column of the temperature is empty. Name another.");
  const MatchedShifts matched = MatchSweeps(job, setups);
  if (law.shift != TimeShift::kFree) return StartShiftLaw(law, std::ranges::min(temperatures), matched, spec);
  if (law.knots.empty()) StartFreeShifts(temperatures, law.reference, matched, spec);
}

}  // namespace matident
