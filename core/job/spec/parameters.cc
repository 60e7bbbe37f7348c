#include "core/job/spec/parameters.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/fields.h"
#include "core/job/spec/material_choice.h"
#include "core/job/spec/names.h"
#include "core/material/catalog.h"

namespace matident {
namespace {

// The record gives the real one, once it is there.
double StandInForStart(const ParameterInfo& info, const v1::Parameter& given) {
  const double plain = info.guess.of == StartGuess::Of::kNothing ? PlainStart(info) : info.guess.factor;
  const double least = given.has_min() ? given.min() : -HUGE_VAL,
               most = given.has_max() ? given.max() : HUGE_VAL;
  return std::max(least, std::min(plain, most));
}

// That those which must exceed another do, and that a record will suggest each start that is left to it.
void CheckAmongEachOther(const v1::JobSpec& spec, std::span<const Parameter> parameters) {
  double relaxing = 0;
  for (const Parameter& p : parameters) {
    const std::string key = "parameters." + p.info.name;
    if (p.info.family == "g" || p.info.family == "gb") relaxing += p.value;
    if (relaxing > 1)
      RefuseKey(key, "the fractions of the modulus that relax add up to more than 1. Give smaller ones.");
    const auto lower =
        std::ranges::find(parameters, p.info.above, [](const Parameter& other) { return other.info.name; });
    if (lower != parameters.end() && p.value <= lower->value)
      RefuseKey(key, "must be above {}, which is {:g}.", p.info.above, lower->value);
    const auto given = spec.parameters().find(p.info.name);
    if (given != spec.parameters().end() && given->second.has_fitted() && spec.has_simulation())
      RefuseKey(key, "'fit' takes its start from the records, which a simulation lacks. Give a value.");
  }
}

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
  if (given.has_fitted()) parameter.value = StandInForStart(info, given);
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
  constexpr double kMarginOfRange = 1e-4;
  const double margin = kMarginOfRange * (info.typical > 0 ? info.typical : range.lower);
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

// The law's parameters, and then the model's own.
std::vector<ParameterInfo> TableOf(const ResolvedJob& job) {
  std::vector<ParameterInfo> table = job.experiment(0).material.info.parameters;
  for (const ResolvedExperiment& experiment : job.experiments()) {
    if (experiment.material.info.parameters.size() == table.size()) continue;
    RefuseKey(
        experiment.key + ".specimen.kinematics",
        "{} has other parameters under these kinematics than in the first experiment. Use the same in both.",
        experiment.material.law);
  }
  for (const ParameterInfo& info : job.kind().own_parameters(job)) table.push_back(info);
  for (const ParameterInfo& info : table) {
    if (info.stated && std::ranges::count(table, info.name, &ParameterInfo::name) > 1)
      RefuseKey("parameters." + info.name,
                "another part of the model has a parameter of this name. Choose another one in the formula.");
  }
  return table;
}

[[noreturn]] void RefuseParameter(const ResolvedJob& job, const std::string& name,
                                  std::vector<std::string> names) {
  // Where the job leaves the form of its law open, the parts that it has not named yet are choices too.
  if (job.kind().has_material && !StatesForm(job.spec().model().material())) {
    const MaterialDescription& material = job.experiment(0).material;
    LawOptions all = LawOptions::Richest(material.options.kinematics);
    all.own = material.options.own;
    for (const ParameterInfo& info : DescribeLaw(material.law, all).parameters) {
      if (!FindName(names, info.name) && !info.incompressible) names.push_back(info.name);
    }
  }
  RefuseKey("parameters." + name, "this model has no parameter {}. {}", Quoted(name), Suggest(name, names));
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

double PlainStart(const ParameterInfo& info) {
  const double usual = info.typical > 0 ? info.typical : 1;
  if (usual > info.range.lower && usual < info.range.upper) return usual;
  return std::isfinite(info.range.upper) ? (info.range.lower + info.range.upper) / 2 : 2 * info.range.lower;
}

std::string DescribeRange(const Range& range) {
  std::vector<std::string> limits;
  if (std::isfinite(range.lower))
    limits.push_back(fmt::format("{} {:g}", range.includes_lower ? "at least" : "above", range.lower));
  if (std::isfinite(range.upper)) limits.push_back(fmt::format("below {:g}", range.upper));
  return limits.empty() ? "finite" : Join(limits, " and ");
}

std::vector<Parameter> ResolveParameters(const ResolvedJob& job) {
  const v1::JobSpec& spec = job.spec();
  const std::vector<ParameterInfo> table = TableOf(job);
  // A bar has no Poisson ratio, and an incompressible specimen no compressibility.
  const bool uniaxial = job.kind().uniaxial, implies = uniaxial || job.incompressible();
  std::vector<std::string> names;
  for (const ParameterInfo& info : table) {
    if (!info.incompressible || !implies || spec.parameters().contains(info.name)) names.push_back(info.name);
  }
  for (const auto& [name, given] : spec.parameters()) {
    if (std::ranges::count(names, name) == 0) RefuseParameter(job, name, names);
  }
  std::vector<Parameter> parameters;
  for (const ParameterInfo& info : table) {
    const auto given = spec.parameters().find(info.name);
    if (info.incompressible && implies) {
      if (given != spec.parameters().end())
        RefuseKey("parameters." + info.name, "has no effect on {}. Remove it.",
                  uniaxial ? job.kind().noun.c_str() : "an incompressible specimen");
      parameters.push_back({.info = info, .value = uniaxial ? 0 : *info.incompressible, .implied = true});
    } else if (given != spec.parameters().end()) {
      parameters.push_back(ResolveParameter(info, given->second));
    } else if (info.fallback) {
      parameters.push_back({.info = info, .value = *info.fallback});
    } else {
      RefuseKey("parameters", "{} is missing. Give a start or a fixed value for each of {}{}.", info.name,
                Join(names),
                info.incompressible && job.kind().homogeneous ? ", or set 'incompressible: true'" : "");
    }
  }
  if (!spec.has_simulation() &&
      std::none_of(parameters.begin(), parameters.end(), [](const Parameter& p) { return p.free; })) {
    RefuseKey("parameters", "all parameters are fixed. Write {{start: VALUE}} for each one to identify.");
  }
  CheckAmongEachOther(spec, parameters);
  ScaleRelativeSizes(parameters);
  AddRegions(job, parameters);
  return parameters;
}

}  // namespace matident
