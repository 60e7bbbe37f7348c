#include "core/job/spec/parameters.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/fields.h"
#include "core/job/models/mechanism.h"
#include "core/job/spec/names.h"
#include "core/material/catalog.h"
#include "core/model/bar_setup.h"

namespace matident {
namespace {

Parameter ResolveParameter(const ParameterInfo& info, const v1::Parameter& given) {
  const std::string key = "parameters." + info.name;
  Parameter parameter{
      .info = info, .value = given.has_start() ? given.start() : given.value(), .free = !given.has_value()};
  if (given.role_case() == v1::Parameter::ROLE_NOT_SET) {
    if (!given.has_min() || !given.has_max())
      RefuseKey(
          key,
          "give a start value, as in {{start: 1}}, or both min and max, or a plain number to hold it fixed.");
    if (parameter.logarithmic() && !(given.min() > 0 && given.max() > 0))
      RefuseKey(key, "{} is searched by its logarithm. Give bounds above 0, or a start.", info.name);
    parameter.value =
        parameter.logarithmic() ? std::sqrt(given.min() * given.max()) : (given.min() + given.max()) / 2;
  }
  Range range = info.range;
  // A magnitude is searched by its logarithm.
  if (parameter.free && parameter.logarithmic()) range = {std::max(range.lower, 0.0), range.upper};
  const std::string value_key = key + (given.has_start() ? ".start" : "");
  if (!range.Contains(parameter.value)) {
    RefuseKey(value_key, "{:g} is outside the bounds of {}. Give a value that is {}.", parameter.value,
              info.name, DescribeRange(range));
  }
  if (!parameter.free && (given.has_min() || given.has_max() || given.has_prior_std_dev())) {
    RefuseKey(key,
              "a fixed value has no bounds and no prior. Give a start in place of the value, or drop them.");
  }
  if (given.has_prior_std_dev()) parameter.prior_std_dev = given.prior_std_dev();
  if (!(parameter.prior_std_dev.value_or(1) > 0)) RefuseKey(key + ".prior_std_dev", "must be above 0.");

  // The law is singular at an open end of its range, so the search stops just short of it.
  const double margin = 1e-4 * (info.typical > 0 ? info.typical : range.lower);
  parameter.lower = std::min(range.lower + (range.includes_lower ? 0 : margin), parameter.value);
  parameter.upper = std::max(range.upper - margin, parameter.value);
  const double min = given.has_min() ? given.min() : -HUGE_VAL;
  const double max = given.has_max() ? given.max() : HUGE_VAL;
  if (!(min < max)) RefuseKey(key, "min ({:g}) must be below max ({:g}).", min, max);
  if (parameter.value < min || parameter.value > max) {
    RefuseKey(
        value_key, "the start {:g} is outside the bounds of {}: {} is {:g}. Move the start or the bound.",
        parameter.value, info.name, parameter.value < min ? "min" : "max", parameter.value < min ? min : max);
  }
  parameter.lower = std::max(parameter.lower, min);
  parameter.upper = std::min(parameter.upper, max);
  return parameter;
}

long NamedCount(const v1::JobSpec& spec, const LawOptions& options) {
  return std::ranges::count_if(
      DescribeLaw(spec.model().material().law(), options).parameters,
      [&](const ParameterInfo& info) { return spec.parameters().contains(info.name); });
}

// Refuses the job's law unless it `suits`.
void RequireLawFor(const std::string& law, bool LawInfo::*suits, const char* need) {
  std::vector<std::string> laws = LawNames();
  std::erase_if(laws, [&](const std::string& name) { return !(DescribeLaw(name, {}).*suits); });
  if (!FindName(laws, law)) RefuseKey("model.material", "{}. Choose from: {}", need, Join(laws));
}

// The least count of branches or terms that covers as many of the job's names as any count does.
void FitCount(const v1::JobSpec& spec, int LawOptions::*count, LawOptions& options) {
  constexpr int kMostGap = 3;
  LawOptions trial = options;
  long most = -1;
  for (; trial.*count <= options.*count + kMostGap; ++(trial.*count)) {
    const long covered = NamedCount(spec, trial);
    if (covered > std::exchange(most, std::max(most, covered))) options = trial;
  }
}

void ScaleRelativeSizes(std::vector<Parameter>& parameters) {
  double modulus = 0;
  for (const Parameter& p : parameters) {
    if (p.info.dimension == kStress && !p.info.incompressible) modulus = std::max(modulus, std::abs(p.value));
  }
  for (Parameter& p : parameters) {
    if (!p.info.relative) continue;
    if (modulus == 0)
      RefuseKey("parameters." + p.info.name,
                "all moduli are 0, so the material has no stiffness. Start one above 0.");
    p.info.typical *= std::pow(modulus, p.info.dimension.force);
  }
}

}  // namespace

std::string DescribeRange(const Range& range) {
  std::vector<std::string> limits;
  if (std::isfinite(range.lower))
    limits.push_back(fmt::format("{} {:g}", range.includes_lower ? "at least" : "above", range.lower));
  if (std::isfinite(range.upper)) limits.push_back(fmt::format("below {:g}", range.upper));
  return limits.empty() ? "finite" : Join(limits, " and ");
}

bool IsIncompressible(const v1::JobSpec& spec) {
  for (int e = 0; e < spec.experiments_size(); ++e) {
    if (!SpecimenOf(spec, e).incompressible()) return false;
  }
  return true;
}

LawOptions LawOptionsOf(const v1::JobSpec& spec, int experiment) {
  LawOptions options;
  if (spec.model().has_mechanism()) return options;
  const v1::Specimen specimen = SpecimenOf(spec, experiment);
  if (specimen.has_column()) options.kinematics = Kinematics::kColumn;
  if (specimen.has_bar()) options.kinematics = Kinematics::kBar;
  switch (specimen.has_cylinder() ? v1::KINEMATICS_AXISYMMETRIC : specimen.kinematics()) {
    case v1::KINEMATICS_PLANE_STRESS:
      options.kinematics = Kinematics::kPlaneStress;
      break;
    case v1::KINEMATICS_PLANE_STRAIN:
      options.kinematics = Kinematics::kPlaneStrain;
      break;
    case v1::KINEMATICS_AXISYMMETRIC:
      options.kinematics = Kinematics::kAxisymmetric;
      break;
    default:
      break;
  }
  FitCount(spec, &LawOptions::branches, options);
  FitCount(spec, &LawOptions::terms, options);
  for (int part = 0; part < DescribeLaw(spec.model().material().law(), options).parts; ++part) {
    LawOptions trial = options;
    trial.parts |= 1U << static_cast<unsigned>(part);
    if (NamedCount(spec, trial) > NamedCount(spec, options)) options = trial;
  }
  return options;
}

LawInfo LawOf(const v1::JobSpec& spec, int experiment) {
  if (spec.model().has_mechanism()) return {.parameters = ResolvedMechanism(spec).parameters};
  return DescribeLaw(spec.model().material().law(), LawOptionsOf(spec, experiment));
}

Permeability PermeabilityOf(const v1::JobSpec& spec) {
  const v1::Permeability law = spec.model().permeability();
  return law == v1::PERMEABILITY_HUYGHE       ? Permeability::kHuyghe
         : law == v1::PERMEABILITY_HOLMES_MOW ? Permeability::kHolmesMow
                                              : Permeability::kConstant;
}

void RequireLaw(const v1::JobSpec& spec) {
  const std::string& law = spec.model().material().law();
  const std::vector<std::string> laws = LawNames();
  if (!spec.model().has_mechanism() && std::find(laws.begin(), laws.end(), law) == laws.end()) {
    RefuseKey("model.material", "{}. {}",
              law.empty() ? "name a material law" : "there is no law " + Quoted(law), Suggest(law, laws));
  }
}

std::vector<Parameter> ResolveParameters(const v1::JobSpec& spec) {
  RequireLaw(spec);
  const std::string& law = spec.model().material().law();
  std::vector<ParameterInfo> table = LawOf(spec, 0).parameters;
  for (int e = 1; e < spec.experiments_size(); ++e) {
    if (LawOf(spec, e).parameters.size() == table.size()) continue;
    RefuseKey(
        ExperimentKey(e) + ".specimen.kinematics",
        "{} has other parameters under these kinematics than in the first experiment. Use the same in both.",
        law);
  }

  if (spec.model().has_mixture()) {
    RequireLawFor(law, &LawInfo::finite, "a mixture needs a law for finite strain");
    for (const ParameterInfo& info : PermeabilityParameters(PermeabilityOf(spec))) table.push_back(info);
  }

  if (spec.model().has_bar()) {
    RequireLawFor(law, &LawInfo::serves_bars, "a bar needs an isotropic law for small strain");
    for (const ParameterInfo& info : BarParameters()) table.push_back(info);
  }

  // A bar has no Poisson ratio, and an incompressible specimen no compressibility.
  const bool implies = IsIncompressible(spec) || spec.model().has_bar();
  std::vector<std::string> names;
  for (const ParameterInfo& info : table) {
    if (!info.incompressible || !implies || spec.parameters().contains(info.name)) names.push_back(info.name);
  }
  for (const auto& [name, given] : spec.parameters()) {
    if (std::find(names.begin(), names.end(), name) != names.end()) continue;
    // The parts that the job has not named yet are choices too.
    const LawOptions all{.kinematics = LawOptionsOf(spec, 0).kinematics, .branches = 1, .parts = ~0U};
    for (const ParameterInfo& info :
         spec.model().has_mechanism() ? table : DescribeLaw(law, all).parameters) {
      if (!FindName(names, info.name) && !info.incompressible) names.push_back(info.name);
    }
    RefuseKey("parameters." + name, "this model has no parameter {}. {}", Quoted(name), Suggest(name, names));
  }
  std::vector<Parameter> parameters;
  for (const ParameterInfo& info : table) {
    const auto given = spec.parameters().find(info.name);
    if (info.incompressible && implies) {
      if (given != spec.parameters().end())
        RefuseKey("parameters." + info.name, "has no effect on {}. Remove it.",
                  spec.model().has_bar() ? "a bar" : "an incompressible specimen");
      parameters.push_back(
          {.info = info, .value = spec.model().has_bar() ? 0 : *info.incompressible, .implied = true});
    } else if (given != spec.parameters().end()) {
      parameters.push_back(ResolveParameter(info, given->second));
    } else if (info.fallback) {
      parameters.push_back({.info = info, .value = *info.fallback});
    } else {
      RefuseKey("parameters", "{} is missing. Give a start or a fixed value for each of {}{}.", info.name,
                Join(names),
                info.incompressible && spec.model().has_point() ? ", or set 'incompressible: true'" : "");
    }
  }
  if (!spec.has_simulation() &&
      std::none_of(parameters.begin(), parameters.end(), [](const Parameter& p) { return p.free; })) {
    RefuseKey("parameters", "all parameters are fixed. Write {{start: VALUE}} for each one to identify.");
  }
  ScaleRelativeSizes(parameters);
  AddRegions(spec, parameters);
  return parameters;
}

}  // namespace matident
