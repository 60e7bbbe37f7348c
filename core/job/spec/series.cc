#include "core/job/spec/series.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/material_choice.h"

namespace matident {
namespace {

// "tau" of "tau12", and nothing of a name without a number.
std::string StemOf(const std::string& name) {
  const size_t end = name.find_last_not_of("0123456789") + 1;
  return end == name.size() ? "" : name.substr(0, end);
}

bool IsTerm(const std::string& name) {
  const std::string stem = StemOf(name);
  return stem == "E" || stem == "g" || stem == "tau";
}

bool IsOfSeries(const ParameterInfo& info) { return info.guess.of == StartGuess::Of::kSeries; }

bool NamesAnyTerm(const v1::JobSpec& spec) {
  return std::ranges::any_of(spec.parameters(), [](const auto& entry) { return IsTerm(entry.first); });
}

}  // namespace

bool HasOwnSeries(const LawInfo& law) {
  return !law.finite && std::ranges::count(law.parameters, "tau", &ParameterInfo::family) > 0;
}

void RestateSeries(v1::JobSpec& spec) {
  if (!KindOf(spec).has_material || spec.has_simulation()) return;
  const LawInfo law = ResolveMaterial(spec, Kinematics::k3D).info;
  v1::Material& material = *spec.mutable_model()->mutable_material();
  if (material.has_prony() && !material.prony().has_terms()) {
    if (NamesAnyTerm(spec))
      RefuseKey("model.material.prony",
                "the data chooses the terms, and the job names some. Remove one of them.");
    material.mutable_prony()->set_chosen(v1::CHOSEN_AUTO);
  }
  if (HasOwnSeries(law) && !material.has_branches() && !material.has_prony() && !NamesAnyTerm(spec))
    material.mutable_prony()->set_chosen(v1::CHOSEN_AUTO);
  if (ChoosesTerms(spec) && !material.prony().has_terms()) material.mutable_prony()->set_terms(1);

  // A job that names some of the terms is told which it lacks.
  const auto is_named_term = [&](const ParameterInfo& info) {
    return IsOfSeries(info) && !info.family.empty() && spec.parameters().contains(info.name);
  };
  const bool names_terms = std::ranges::any_of(law.parameters, is_named_term);
  for (const ParameterInfo& info : law.parameters) {
    if (IsOfSeries(info) && (info.shifts_times() || !names_terms) && !spec.parameters().contains(info.name))
      (*spec.mutable_parameters())[info.name].set_fitted(v1::FITTED_FIT);
  }
}

void ValidateSeries(const ResolvedJob& job) {
  const v1::Prony& prony = job.spec().model().material().prony();
  if (prony.has_most_terms() && (!ChoosesTerms(job.spec()) || prony.most_terms() == 0))
    RefuseKey("model.material.prony.most_terms", "limits the terms that the data chooses, to 1 or more.");
  if (!TakesSeriesFromData(job.spec())) return;
  const v1::Material& material = job.spec().model().material();
  if (job.spec().has_simulation() && (material.has_prony() || material.shift() == v1::SHIFT_FREE))
    RefuseKey("model.material", "a simulation needs the value of each term and each shift. List them.");
  if (!ChoosesTerms(job.spec())) return;
  if (job.kind().inertia || !job.method().runs_forward || job.fits_nodes())
    RefuseKey(
        "parameters",
        "the data chooses no Prony series for a bar, beside a field or under mCRE. Name its terms, or give "
        "their number as 'prony: 2'.");
}

bool ChoosesTerms(const v1::JobSpec& spec) {
  return spec.model().material().prony().chosen() == v1::CHOSEN_AUTO;
}

bool IsChosenTerm(const v1::JobSpec& spec, const std::string& name) {
  return ChoosesTerms(spec) && (IsTerm(name) || name == "E_inf");
}

bool IsJudgedByItsCurve(const v1::JobSpec& spec, const std::string& name) {
  return IsChosenTerm(spec, name) ||
         (spec.model().material().shift() == v1::SHIFT_FREE && StemOf(name) == "shift");
}

bool TakesSeriesFromData(const v1::JobSpec& spec) {
  if (!KindOf(spec).has_material) return false;
  const v1::Material& material = spec.model().material();
  if (material.shift() == v1::SHIFT_FREE && material.shift_temperatures().empty()) return true;
  if (material.has_prony() && !material.prony().has_terms()) return true;
  return std::ranges::any_of(
      ResolveMaterial(spec, Kinematics::k3D).info.parameters, [&](const ParameterInfo& info) {
        const auto given = spec.parameters().find(info.name);
        return IsOfSeries(info) && (given == spec.parameters().end() || given->second.has_fitted());
      });
}

v1::JobSpec WithTermsOf(v1::JobSpec spec, const v1::Result& result) {
  spec = ResolvedJob(std::move(spec)).spec();
  if (!ChoosesTerms(spec) || result.parameters().empty()) return spec;
  uint32_t terms = 0;
  const auto set = [&](const std::string& name) -> v1::Parameter& {
    terms += StemOf(name) == "tau" ? 1 : 0;
    return (*spec.mutable_parameters())[name] = {};
  };
  for (const v1::Estimate& found : result.parameters()) {
    if (IsChosenTerm(spec, found.name())) set(found.name()).set_start(found.value());
  }
  for (const v1::FixedParameter& found : result.fixed_parameters()) {
    if (IsChosenTerm(spec, found.name())) set(found.name()).set_value(found.value());
  }
  spec.mutable_model()->mutable_material()->mutable_prony()->set_terms(terms);
  return spec;
}

}  // namespace matident
