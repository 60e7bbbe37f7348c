#include "core/job/verdict/plausibility.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/job/spec/parameters.h"
#include "core/job/verdict/warnings.h"
#include "core/material/catalog.h"

namespace matident {
namespace {

// Nominal and true quantities differ by about the strain.
constexpr double kLargestSmallStrain = 0.05;

double PeakOf(const SensorSetup& sensor) { return Signal(sensor.record).PeakUntil(HUGE_VAL); }

// A curve of true stress over true strain is what such a law stands for at any strain.
double StrainOfPoint(const v1::JobSpec& spec, int index, const ExperimentSetup& setup) {
  const Columns columns(spec, index);
  const auto is_true = [](const ColumnUse& use) { return use.quantity.starts_with("true_"); };
  if (std::ranges::all_of(columns.uses(), is_true)) return 0;
  // A linear law's answer to a unit step is its relaxation modulus or its creep compliance.
  const auto is_unit_step = [](const Signal& load) { return load.constant() && load.values()[0] == 1; };
  if (LawOf(spec, index).linear && std::ranges::all_of(setup.signals(), is_unit_step)) return 0;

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

// A bar may fly, so only the differences of its displacements count.
double StrainOfBar(const BarSetup& bar, const ExperimentSetup& setup) {
  std::vector<Signal> motions;
  for (const BarSetup::End& end : bar.ends) {
    if (end.prescribed) motions.push_back(end.signal < 0 ? Signal(0) : bar.signals[end.signal]);
  }
  for (const MeasureSetup& measure : setup.measures) {
    const auto& sensor = std::get<SensorSetup>(measure);
    if (sensor.dimension == kLength && sensor.probe.size() == 1) motions.emplace_back(sensor.record);
  }
  double stretch = 0;
  for (const Signal& motion : motions) {
    for (size_t row = 0; row < motion.times().size(); ++row)
      stretch = std::max(stretch, std::abs(motion.values()[row] - motions[0](motion.times()[row])));
  }
  return stretch / bar.length;
}

// As far as the loads and the measures show it. A local peak may be larger.
double LargestStrain(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                     const Outcome& outcome) {
  if (std::holds_alternative<PointSetup>(setup.model)) return StrainOfPoint(spec, index, setup);
  const auto* bar = std::get_if<BarSetup>(&setup.model);
  double strain = bar != nullptr ? StrainOfBar(*bar, setup) : 0;
  const double size = bar != nullptr ? HUGE_VAL : setup.continuum().body.mesh->Bounds().Diagonal();
  for (size_t s = 0; s < setup.signals().size(); ++s) {
    const LoadLabel& label = setup.load_labels[s];
    if (label.dimension == kLength) strain = std::max(strain, setup.signals()[s].PeakUntil(HUGE_VAL) / size);
  }
  for (const ChannelOutcome& channel : outcome.channels) {
    if (channel.experiment != setup.name) continue;
    const ResidualSummary& seen = channel.residuals;
    const double peak = channel.measure->is_field() ? channel.range : std::max(seen.largest, -seen.least);
    if (channel.channel->dimension == kDimensionless) strain = std::max(strain, peak);
    if (channel.channel->dimension == kLength) strain = std::max(strain, peak / size);
  }
  return strain;
}

bool HasTrueStresses(const v1::JobSpec& spec, int index) {
  const Columns columns(spec, index);
  const auto is_true = [](const ColumnUse& use) { return use.quantity == "true_stress"; };
  const auto is_nominal = [&](const ColumnUse& use) { return use.is_force() && !is_true(use); };
  return std::ranges::any_of(columns.uses(), is_true) && std::ranges::none_of(columns.uses(), is_nominal);
}

void WarnOfLargeStrain(const v1::JobSpec& spec, std::span<const ExperimentSetup> setups,
                       const Outcome& outcome, v1::Result& result) {
  double strain = 0, under_true_stress = 0;
  for (const int e : FittedExperiments(spec)) {
    if (LawOf(spec, e).finite) continue;
    double& largest = HasTrueStresses(spec, e) ? under_true_stress : strain;
    largest = std::max(largest, LargestStrain(spec, e, setups[e], outcome));
  }
  const std::string& law = spec.model().material().law();
  if (strain > kLargestSmallStrain) {
    Warn(result, "large_strain",
         fmt::format("{} is a law for small strain, and the test reaches {:.0f} %, so its values may be off "
                     "by as much. Choose a law for finite strain, or fit true stress over true strain.",
                     law, 100 * strain));
  }
  // e - ln(1 + e) is about e^2 / 2.
  if (under_true_stress / 2 > kLargestSmallStrain) {
    Warn(result, "nominal_strain",
         fmt::format("The strain reaches {:.0f} %, and {} takes it for the true strain. If it is that, call "
                     "it true_strain. If not, compute ln(1 + strain) first.",
                     100 * under_true_stress, law));
  }
}

void WarnOfOddValues(const v1::JobSpec& spec, const Outcome& outcome, v1::Result& result) {
  const UnitSystem units(spec.units());
  // Above diamond's.
  const double stiffest = units.name() == "none" ? HUGE_VAL : 1300 * units.Factor("GPa", kStress, "");
  for (const Estimate& estimate : outcome.Scalars()) {
    const ParameterInfo& info = estimate.parameter->info;
    if (IsAuxetic(estimate))
      Warn(result, "odd_value",
           fmt::format("{} is {:.2g}, so the specimen would widen as it is pulled. Check the signs and the "
                       "axes of the measures.",
                       info.name, estimate.value));
    if (info.dimension == kStress && !info.incompressible && estimate.determined && estimate.value > stiffest)
      Warn(result, "odd_value",
           fmt::format("{} is {:.3g} {}, which is stiffer than diamond. Check the units of the data, and the "
                       "specimen's sizes.",
                       info.name, estimate.value, units.Label(kStress)));
  }
}

}  // namespace

std::vector<Instability> InstabilitiesOf(const v1::JobSpec& spec, std::span<const double> values) {
  const std::string& law = spec.model().material().law();
  LawOptions options = LawOptionsOf(spec, 0);
  // A skeleton and a column serve in one way of loading only, and a field is many laws.
  if (spec.model().has_mixture() || spec.model().has_mechanism() ||
      values.size() > DescribeLaw(law, options).parameters.size() ||
      options.kinematics == Kinematics::kColumn || !DescribeLaw(law, options).finite)
    return {};
  options.kinematics = Kinematics::k3D;
  return FindInstabilities(law, options, values, IsIncompressible(spec));
}

bool IsAuxetic(const Estimate& estimate) {
  const std::string& name = estimate.parameter->info.name;
  return (name == "nu" || name.starts_with("nu[")) && estimate.value < -2 * estimate.textbook;
}

void WarnOfImplausibles(const v1::JobSpec& spec, std::span<const ExperimentSetup> setups,
                        const Outcome& outcome, v1::Result& result) {
  if (!spec.unchecked().empty()) {
    Warn(result, "unchecked_guess",
         fmt::format("The job still has guesses that are marked CHECK, and the values are only as right as "
                     "those. Line {}.",
                     Printable(Join({spec.unchecked().begin(), spec.unchecked().end()}, "; line "), 600)));
  }
  if (spec.model().has_mechanism()) return;
  WarnOfOddValues(spec, outcome, result);
  WarnOfLargeStrain(spec, setups, outcome, result);
}

}  // namespace matident
