#include "core/job/own/stated_law.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/own/stated_parameters.h"
#include "core/job/spec/validate.h"
#include "core/material/adapters/permeability.h"
#include "core/material/plasticity/plastic_parts.h"
#include "core/material/rubber/mullins.h"

namespace matident {
namespace {

using StatedArgument = StatedParameters::Argument;
using DimensionForm = StatedParameters::Form;

constexpr const char* kEnergyKey = "model.material.energy";
constexpr const char* kHardeningKey = "model.material.hardening";
constexpr const char* kFlowKey = "model.material.flow";

LawFormula ReadLawFormula(const v1::JobSpec& spec, const std::string& text, const std::string& key,
                          const std::vector<StatedArgument>& arguments, const Dimension& result,
                          const char* meaning) {
  StatedParameters stated(spec, true);
  BoundFormula function = stated.Read(text, key, arguments, DimensionForm(result), meaning);
  LawFormula formula{std::move(function), stated.Table(key)};
  // A further modulus that starts from nothing is a correction to the first.
  constexpr double kFractionOfFirst = 0.1;
  for (bool is_first = true; ParameterInfo & row : formula.parameters) {
    if (row.dimension != kStress || std::exchange(is_first, false)) continue;
    const v1::Parameter& given = spec.parameters().at(row.name);
    if (!given.has_fitted() && !(given.has_start() && given.start() == 0)) continue;
    row.typical = kFractionOfFirst;
    row.relative = true;
  }
  return formula;
}

EnergyFormula ReadEnergy(const v1::JobSpec& spec) {
  using enum EnergyFormula::Argument;
  EnergyFormula energy(ReadLawFormula(spec, spec.model().material().energy(), kEnergyKey,
                                      {{"I1", kI1},
                                       {"I2", kI2},
                                       {"I4", kI4},
                                       {"I5", kI5},
                                       {"I6", kI6},
                                       {"I7", kI7},
                                       {"I8", kI8},
                                       {"J", kJ},
                                       {"l1", kL1},
                                       {"l2", kL2},
                                       {"l3", kL3},
                                       {"lambda1", kL1},
                                       {"lambda2", kL2},
                                       {"lambda3", kL3}},
                                      kStress, "an energy for each volume"));
  const auto add_angle = [&](const char* name) {
    energy.parameters.push_back({name, kAngle, kAnyValue, 30, 0.0});
    return static_cast<int>(energy.parameters.size()) - 1;
  };
  if (energy.Reads(kI4, kI8)) energy.angle = add_angle("angle");
  if (energy.Reads(kI6, kI8) && spec.parameters().contains("angle2"))
    energy.second_angle = add_angle("angle2");
  return energy;
}

LawFormula ReadHardening(const v1::JobSpec& spec) {
  LawFormula curve = ReadLawFormula(spec, spec.model().material().hardening(), kHardeningKey,
                                    {{"p", kPlasticStrain},
                                     {"rate", kPlasticRate, DimensionForm({.time = -1})},
                                     {"E", kYoungsModulus, DimensionForm(kStress)}},
                                    kStress, "a stress");
  constexpr double kGainOverLargestStress = 0.3;
  for (ParameterInfo& row : curve.parameters) {
    if (row.dimension == kStress)
      row.guess = row.relative ? StartGuess{StartGuess::Of::kLargestStress, kGainOverLargestStress}
                               : StartGuess{StartGuess::Of::kYieldStress};
    // The largest modulus is Young's here, which is far above any flow stress.
    constexpr double kFlowStressOverModulus = 1e-3;
    if (row.relative) row.typical = kFlowStressOverModulus;
  }
  return curve;
}

LawFormula ReadFlowRule(const v1::JobSpec& spec) {
  LawFormula rule =
      ReadLawFormula(spec, spec.model().material().flow(), kFlowKey,
                     {{"overstress", kOverstress, DimensionForm(kStress)}}, {.time = -1}, "a rate");
  for (ParameterInfo& row : rule.parameters) row.viscous = true;
  return rule;
}

ParameterInfo RowOfProp(const v1::JobSpec& spec, const std::string& name) {
  // Every routine means the same by these two.
  if (name == "E") return {"E", kStress, kPositive};
  if (name == "nu") return {"nu", kDimensionless, kPoissonRatio.range, kPoissonRatio.typical};
  return StatedRow(spec, name, kDimensionless);
}

RoutineForm ReadRoutine(const v1::JobSpec& spec) {
  constexpr int kMostNumbers = 10000;
  const v1::Material& given = spec.model().material();
  if (given.props_size() > kMostNumbers || given.state() > kMostNumbers)
    RefuseKey("model.material", "a UMAT may have {} 'props' and as many state variables at most.",
              kMostNumbers);
  constexpr size_t kLongestName = 80;
  if (given.cmname().size() > kLongestName)
    RefuseKey("model.material.cmname", "may have {} characters.", kLongestName);
  RoutineForm form{.state_count = static_cast<int>(given.state()),
                   .finite = given.strain() != v1::STRAIN_SMALL,
                   .behaviour = static_cast<RoutineForm::Behaviour>(given.behaviour())};
  for (const v1::Coefficient& prop : given.props()) {
    if (!prop.has_parameter()) {
      form.props.push_back({.constant = prop.constant()});
      continue;
    }
    const std::string& name = prop.parameter();
    CheckName(name, ".,;\"", "model.material.props");
    const auto row = std::ranges::find(form.parameters, name, &ParameterInfo::name) - form.parameters.begin();
    if (row == std::ssize(form.parameters)) form.parameters.push_back(RowOfProp(spec, name));
    form.props.push_back({static_cast<int>(row)});
    if (spec.parameters().contains(name) && spec.parameters().at(name).has_fitted() &&
        form.parameters[row].stated)
      RefuseKey("parameters." + name,
                "nothing tells what it means to the UMAT, so 'fit' has no start for it. Give one.");
  }
  if (form.parameters.empty())
    RefuseKey("model.material", "name the routine's parameters in its own order, as in 'props: [E, nu]'.");
  return form;
}

void CheckKeysOfOwnLaw(const v1::Material& given) {
  const std::vector<std::string> keys = GivenKeys(given);
  if (std::ranges::count(std::array{given.law().empty(), given.energy().empty(), given.umat().empty()},
                         false) > 1)
    RefuseKey("model.material", "give only one of 'law', 'energy' and 'umat'.");
  const std::vector<std::string> of_routine = {"umat", "props", "state", "behaviour", "cmname"};
  for (const std::string& key : keys) {
    const bool is_of_routine = std::ranges::count(of_routine, key) > 0;
    if (given.umat().empty() && is_of_routine)
      RefuseKey("model.material." + key, "is for a 'umat'. Remove it.");
    if (!given.umat().empty() && !is_of_routine && key != "strain")
      RefuseKey("model.material." + key, "a UMAT is a whole law, and takes no further part. Remove the key.");
  }
  if (given.hardening().empty() && given.flow().empty()) return;
  const std::string law = LawNameOf(given);
  const bool has_curve = FindName(LawNames(), law) && std::ranges::count(DescribeLaw(law, {}).parameters,
                                                                         "sigma_y", &ParameterInfo::name) > 0;
  if (!has_curve)
    RefuseKey(given.flow().empty() ? kHardeningKey : kFlowKey,
              "is for von_mises, hill or yld2000. Remove it.");
}

// The formula's own rows lie together in the job's table.
std::vector<double> StartsOf(const LawFormula& formula, const ResolvedJob& job) {
  std::vector<double> values;
  for (const ParameterInfo& row : formula.parameters) {
    values.push_back(
        std::ranges::find(job.parameters(), row.name, [](const Parameter& p) { return p.info.name; })->value);
  }
  return values;
}

void CheckEnergyAtRest(const EnergyFormula& energy, const ResolvedJob& job) {
  using Of = EnergyFormula;
  using Arguments = std::array<double, Of::kArguments>;
  const std::vector<double> p = StartsOf(energy, job);
  Arguments rest, slopes{};
  rest.fill(1);
  rest[Of::kI1] = rest[Of::kI2] = 3;
  if (energy.angle >= 0) {
    const double second = energy.second_angle < 0 ? -p[energy.angle] : p[energy.second_angle];
    rest[Of::kI8] = std::cos((p[energy.angle] - second) * std::numbers::pi / 180);
  }
  const double at_rest = energy.function.Gradient<double>(rest, p, slopes);
  if (!std::isfinite(at_rest) ||
      !std::ranges::all_of(slopes, [](double slope) { return std::isfinite(slope); }))
    RefuseKey(kEnergyKey, "at the start values, the energy or its stress has no value at rest.");
  double modulus = 0;
  for (size_t k = 0; k < p.size(); ++k)
    modulus += energy.parameters[k].dimension == kStress ? std::abs(p[k]) : 0;
  const double negligible = 1e-8 * modulus;

  Arguments strained = rest, turned = rest, swapped = rest;
  std::ranges::copy(std::array{1.1, 0.95, 1 / (1.1 * 0.95)}, &strained[Of::kL1]);
  std::ranges::rotate_copy(&strained[Of::kL1], &strained[Of::kL2], strained.end(), &turned[Of::kL1]);
  std::ranges::reverse_copy(&strained[Of::kL1], strained.end(), &swapped[Of::kL1]);
  for (const Arguments& other : {turned, swapped}) {
    if (std::abs(energy.function.Value<double>(other, p) - energy.function.Value<double>(strained, p)) >
        negligible)
      RefuseKey(kEnergyKey,
                "the principal stretches have no order, so the energy must treat l1, l2 and l3 alike.");
  }
  // At rest, I5 changes twice as fast as I4. Slopes in I1, I2 and the stretches only add a pressure, which
  // the split into shape and volume takes away.
  for (const auto& [slope, name] : {std::pair{slopes[Of::kI4] + 2 * slopes[Of::kI5], "I4 and I5"},
                                    {slopes[Of::kI6] + 2 * slopes[Of::kI7], "I6 and I7"},
                                    {slopes[Of::kI8], "I8"},
                                    {slopes[Of::kJ], "J"}}) {
    if (std::abs(slope) > negligible)
      RefuseKey(
          kEnergyKey,
          "the energy has a stress at rest: its slope in {} is {:g} there. Write that term so that it starts "
          "flat, as (I4 - 1)^2 and (J - 1)^2 do.",
          name, slope);
  }
  if (Mullins::IsIn(job.experiment(0).material.options) && std::abs(at_rest) > negligible)
    RefuseKey(kEnergyKey, "softening counts the energy from 0, and this one is {:g} at rest. Take that off.",
              at_rest);
}

void CheckPlasticFormulas(const OwnLaw& own, const ResolvedJob& job) {
  const unsigned parts = job.experiment(0).material.options.parts;
  if (own.hardening && (parts & ~(kPowerLaw | kCowperSymonds)) != 0)
    RefuseKey("model.material.parts",
              "the formula is the whole hardening curve. Remove the parts of the built-in one.");
  if (own.flow && (parts & kPowerLaw) != 0)
    RefuseKey(kFlowKey, "takes the place of the part power_law. Remove one.");
  if (own.hardening) {
    const double yield = own.hardening->function.Value<double>(
        std::array{0.0, 0.0, job.parameters()[0].value}, StartsOf(*own.hardening, job));
    if (!(yield > 0 && std::isfinite(yield)))
      RefuseKey(kHardeningKey,
                "at the start values it is {:g} where p and its rate are 0. It must be above 0.", yield);
  }
  if (own.flow && own.flow->function.Value<double>(std::array{0.0}, StartsOf(*own.flow, job)) != 0)
    RefuseKey(kFlowKey, "must be 0 without an overstress.");
}

}  // namespace

std::string LawNameOf(const v1::Material& material) {
  if (!material.energy().empty()) return kEnergyLaw;
  if (!material.umat().empty()) return kRoutineLaw;
  const bool yields = !material.hardening().empty() || !material.flow().empty();
  return material.law().empty() && yields ? "von_mises" : material.law();
}

std::shared_ptr<const OwnLaw> OwnLawOf(const v1::JobSpec& spec) {
  const v1::Material& given = spec.model().material();
  CheckKeysOfOwnLaw(given);
  OwnLaw own;
  if (!given.energy().empty()) own.energy = ReadEnergy(spec);
  if (!given.hardening().empty()) own.hardening = ReadHardening(spec);
  if (!given.flow().empty()) own.flow = ReadFlowRule(spec);
  if (!given.umat().empty()) own.routine = ReadRoutine(spec);
  const bool any = own.energy || own.hardening || own.flow || own.routine;
  return any ? std::make_shared<const OwnLaw>(std::move(own)) : nullptr;
}

LawFormula PermeabilityFormulaOf(const v1::JobSpec& spec) {
  const std::string key = "model.permeability_formula";
  if (spec.model().permeability() != v1::PERMEABILITY_UNSPECIFIED)
    RefuseKey(key, "give this or 'permeability'.");
  return ReadLawFormula(spec, spec.model().permeability_formula(), key, {{"J", kVolumeRatio}}, kPermeability,
                        "a permeability");
}

void ValidateOwnLaw(const ResolvedJob& job) {
  const std::shared_ptr<const OwnLaw>& own = job.experiment(0).material.options.own;
  if (!own) return;
  if (own->energy) CheckEnergyAtRest(*own->energy, job);
  if (own->hardening || own->flow) CheckPlasticFormulas(*own, job);
}

}  // namespace matident
