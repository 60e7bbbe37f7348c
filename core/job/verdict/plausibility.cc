#include "core/job/verdict/plausibility.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/job/models/model_maker.h"
#include "core/job/spec/unused_keys.h"
#include "core/job/verdict/warnings.h"

namespace matident {
namespace {

// Nominal and true quantities differ by about the strain.
constexpr double kLargestSmallStrain = 0.05;

bool HasTrueStresses(const Columns& columns) {
  const auto is_true = [](const ColumnUse& use) { return use.quantity == "true_stress"; };
  const auto is_nominal = [&](const ColumnUse& use) { return use.is_force() && !is_true(use); };
  return std::ranges::any_of(columns.uses(), is_true) && std::ranges::none_of(columns.uses(), is_nominal);
}

void WarnOfLargeStrain(const ResolvedJob& job, std::span<const ExperimentSetup> setups,
                       const Outcome& outcome, v1::Result& result) {
  double strain = 0, under_true_stress = 0;
  for (const int e : job.fitted()) {
    const ResolvedExperiment& experiment = job.experiment(e);
    if (experiment.material.info.finite) continue;
    double& largest = HasTrueStresses(experiment.columns) ? under_true_stress : strain;
    largest = std::max(largest, MakerOf(experiment.kind).largest_strain(experiment, setups[e], outcome));
  }
  const std::string& law = job.experiment(0).material.law;
  if (strain > kLargestSmallStrain) {
    Warn(result, "large_strain",
         fmt::format("{} is a law for small strain, and the test reaches {:.0f} %, so its values may be off "
                     "by as much. {}, or fit true stress over true strain.",
                     law, 100 * strain,
                     job.experiment(0).material.info.yields ? "Give the material 'strain: finite'"
                                                            : "Choose a law for finite strain"));
  }
  // e - ln(1 + e) is about e^2 / 2.
  if (under_true_stress / 2 > kLargestSmallStrain) {
    Warn(result, "nominal_strain",
         fmt::format("The strain reaches {:.0f} %, and {} takes it for the true strain. If it is that, call "
                     "it true_strain. If not, compute ln(1 + strain) first.",
                     100 * under_true_stress, law));
  }
}

// In tension, the true stress of a specimen that has not necked rises at least as fast as it is large
// (Considère). The engineering stress is flat at that point, and falls after it.
void WarnOfEngineeringValues(const ResolvedExperiment& experiment, const ExperimentSetup& setup,
                             v1::Result& result) {
  constexpr double kLeastStrain = 0.03, kLeastFall = 0.02, kLastPart = 0.1, kFlat = 0.05;
  if (!experiment.material.info.yields || experiment.specimen.test() != v1::TEST_UNIAXIAL) return;
  for (const ColumnUse& use : experiment.columns.uses()) {
    if (!use.quantity.starts_with("true_")) continue;
    const std::string name = Lowercase(ColumnName(use.column()).column);
    const auto named = [&](const char* word) { return name.find(word) != std::string::npos; };
    if (!named("true") && (name.starts_with("eng") || named("engineering") || named("nominal")))
      return Warn(
          result, "engineering_as_true",
          fmt::format("{} is given as a {}, but is named as an engineering value. Give it as 'strain' or "
                      "'nominal_stress', or the whole record as 'tensile'.",
                      Quoted(use.column()), use.quantity));
  }
  const auto& uses = experiment.columns.uses();
  const auto measure = std::ranges::find(uses, "true_stress", &ColumnUse::quantity);
  if (measure == uses.end() || measure->is_load() || setup.load_labels[0].dimension != kDimensionless) return;
  const Signal stress(std::get<SensorSetup>(setup.measures[measure->measure]).record);
  const Signal& strain = setup.signals()[0];
  const size_t top = std::ranges::max_element(strain.values()) - strain.values().begin();
  const double largest = strain.values()[top];
  if (strain.constant() || stress.values().empty() || largest < kLeastStrain ||
      std::ranges::min(strain.values()) < -kLeastStrain / 10)
    return;
  const auto near_end =
      std::ranges::find_if(strain.values(), [&](double own) { return own >= (1 - kLastPart) * largest; });
  const double last = stress(strain.times()[top]),
               before = stress(strain.times()[near_end - strain.values().begin()]);
  const double peak = stress.PeakUntil(strain.times()[top]),
               noise = stress.NoiseUntil(HUGE_VAL, stress.values().size());
  const char* advice = "If these are engineering values, give the record as 'tensile'.";
  if (last < (1 - kLeastFall) * peak - 6 * noise) {
    Warn(result, "engineering_as_true",
         fmt::format("The true stress falls by {:.0f} % while the specimen is pulled on, as an engineering "
                     "stress does in a neck. {}",
                     100 * (1 - last / peak), advice));
  } else if (last - before + 3 * noise < kFlat * last * (largest - *near_end)) {
    Warn(result, "flat_true_curve",
         fmt::format("The true stress ends flat, as an engineering stress does at the peak force. {}",
                     advice));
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

StandardTests StandardTestsOf(const ResolvedJob& job, std::span<const double> values) {
  const MaterialDescription& material = job.experiment(0).material;
  // A skeleton and a column serve in one way of loading only, and a field is many laws.
  const bool one_loading = job.kind().porous || material.options.kinematics == Kinematics::kColumn;
  const bool has_field = values.size() > material.info.parameters.size();
  if (!material.info.hyperelastic() || one_loading || has_field) return {};
  LawOptions options = material.options;
  options.kinematics = Kinematics::k3D;
  return RunStandardTests(material.law, options, values, job.incompressible());
}

bool IsAuxetic(const Estimate& estimate) {
  const std::string& name = estimate.parameter->info.name;
  return (name == "nu" || name.starts_with("nu[")) && estimate.value < -2 * estimate.textbook;
}

void WarnOfImplausibles(const ResolvedJob& job, std::span<const ExperimentSetup> setups,
                        const Outcome& outcome, v1::Result& result) {
  const v1::JobSpec& spec = job.spec();
  for (const std::string& sentence : UnusedKeys(job)) Warn(result, "unused_key", sentence);
  if (!spec.unchecked().empty()) {
    Warn(result, "unchecked_guess",
         fmt::format("The job still has guesses that are marked CHECK, and the values are only as right as "
                     "those. {}{}.",
                     std::isdigit(static_cast<unsigned char>(spec.unchecked(0)[0])) != 0 ? "Line " : "",
                     Printable(Join({spec.unchecked().begin(), spec.unchecked().end()}, "; line "), 600)));
  }
  for (const ExperimentSetup& setup : setups) {
    for (const std::string& doubt : setup.doubtful_factors) Warn(result, "doubtful_factor", doubt);
  }
  if (!job.kind().has_material) return;
  WarnOfOddValues(spec, outcome, result);
  WarnOfLargeStrain(job, setups, outcome, result);
  for (const int e : job.fitted()) {
    const ResolvedExperiment& experiment = job.experiment(e);
    WarnOfEngineeringValues(experiment, setups[e], result);
    for (const std::string& sentence :
         MakerOf(experiment.kind).passed_limits(experiment, setups[e], UnitSystem(spec.units())))
      Warn(result, "beyond_formula", sentence);
  }
}

}  // namespace matident
