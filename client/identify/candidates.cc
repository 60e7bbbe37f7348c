#include "client/identify/candidates.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// A law for small strain gives no card beyond it.
constexpr double kLargestSmallStrain = 0.05;
constexpr int kMostBranches = 5, kMostOgdenTerms = 3;

bool ShowsRelaxation(const TestSet& tests) {
  return tests.Has(TestCurve::Course::kRelaxation) || tests.Has(TestCurve::Course::kCreep) ||
         tests.Has(TestCurve::Course::kModuli);
}

// The first energy can follow most curves, and serves to find the parts.
std::vector<std::string> LawsOf(const TestSet& tests) {
  // A closed form sees only the modulus at small strain, and a ramp hardly tells a relaxation from its
  // misfit.
  if (tests.indents()) {
    const auto shows_time = [](const TestCurve& curve) {
      return curve.time != nullptr && curve.course != TestCurve::Course::kRamp;
    };
    if (std::ranges::none_of(tests.curves, shows_time)) return {"isotropic_elastic"};
    return {"linear_viscoelastic", "isotropic_elastic"};
  }
  const bool is_solid = tests.field.has_value();
  std::vector<std::string> rubbers =
      is_solid ? std::vector<std::string>{"yeoh", "neo_hooke", "ogden"}
               : std::vector<std::string>{"yeoh", "neo_hooke", "mooney_rivlin", "arruda_boyce", "ogden"};
  if (tests.family == Family::kMetal) return {tests.softens ? "von_mises" : "isotropic_elastic"};
  // Moduli are for small strain, where all energies are alike.
  const bool only_moduli = !is_solid && tests.Has(TestCurve::Course::kModuli) && tests.strain == 0;
  if (only_moduli && tests.family != Family::kPolymer) return {"neo_hooke"};
  if (tests.family == Family::kTissue)
    return {"ogden", "neo_hooke", "mooney_rivlin", "yeoh", "fung_demiray", "veronda_westmann"};
  if (tests.family == Family::kRubber) return rubbers;
  const bool holds = ShowsRelaxation(tests);
  if (!tests.family) return {holds ? "linear_viscoelastic" : "isotropic_elastic"};
  const auto is_ramp = [](const TestCurve& curve) { return curve.course == TestCurve::Course::kRamp; };
  const bool only_ramps = !is_solid && std::ranges::all_of(tests.curves, is_ramp);
  if (only_ramps && tests.softens && !tests.has_several_rates()) return {"von_mises"};
  if (tests.strain > kLargestSmallStrain) return rubbers;
  if (tests.Has(TestCurve::Course::kModuli) || tests.softens) return {"linear_viscoelastic"};
  if (holds) return {"linear_viscoelastic", "isotropic_elastic"};
  return {"isotropic_elastic", "linear_viscoelastic"};
}

LawForm WithPart(LawForm form, const std::string& part) {
  if (!FindName(form.parts, part)) form.parts.push_back(part);
  // It is 0 unless a job names it.
  if (part == "mullins") form.starts.emplace("beta", 0.1);
  return form;
}

// The form starts from those values of the trial for which `keeps` holds, if the data has determined them
// all.
template <typename Test>
LawForm StartedFrom(LawForm form, const Trial& trial, const Test& keeps) {
  std::map<std::string, double> starts;
  if (!trial.converged()) return form;
  for (const v1::Estimate& estimate : trial.result->parameters()) {
    if (!keeps(estimate.name())) continue;
    if (!std::isfinite(estimate.std_dev()) || estimate.at_bound()) return form;
    starts[estimate.name()] = estimate.value();
  }
  starts.merge(form.starts);
  form.starts = std::move(starts);
  return form;
}

// Those that relax, under each shift of their times.
std::vector<LawForm> Shifted(std::span<const LawForm> forms, double reference) {
  std::vector<LawForm> shifted;
  for (LawForm form : forms) {
    if (form.prony == 0 && form.branches == 0) continue;
    form.reference = reference;
    for (const char* shift : {"wlf", "arrhenius", "free"}) shifted.emplace_back(form).shift = shift;
  }
  return shifted;
}

bool HasParameter(const LawInfo& law, const std::string& name) {
  return std::ranges::count(law.parameters, name, &ParameterInfo::name) > 0;
}

// Ogden's law may need several terms to overtake the others. So it gets another for as long as each has
// gained.
std::vector<LawForm> NextOgdenTerm(std::span<const Trial> ranked) {
  const auto is_alike = [&](const Trial& trial) {
    const LawForm &form = trial.form, &best = ranked[0].form;
    return form.law == "ogden" && form.parts == best.parts && form.prony == best.prony &&
           form.branches == best.branches;
  };
  const auto best = std::ranges::find_if(ranked, is_alike);
  // Beside several branches it takes long, and is worth that only where no other law will do.
  const bool relaxes = ranked[0].form.prony != 0 || ranked[0].form.branches > 0;
  if (ranked[0].grade() <= (relaxes ? v1::GRADE_CLOSE : v1::GRADE_NOISE)) return {};
  if (best == ranked.end() || best->form.terms >= kMostOgdenTerms) return {};
  LawForm next = StartedFrom(best->form, *best, [](const std::string&) { return true; });
  ++next.terms;
  return {next};
}

}  // namespace

Candidates::Candidates(const TestSet& tests, std::vector<std::string> laws) : tests_(tests) {
  if (laws.empty()) laws = LawsOf(tests);
  size_t yielding = 0;
  for (std::string& law : laws) {
    const LawInfo info = LawForm{law}.Info();
    (info.hyperelastic() ? energies_ : others_).push_back(std::move(law));
    yielding += info.yields ? 1 : 0;
  }
  if (!tests.field && yielding > 0 && yielding < energies_.size() + others_.size())
    throw InputError(
        "--material: a law that yields takes other rows of a curve than one that does not, so the two cannot "
        "be ranked. Name laws of one kind.");
}

LawForm Candidates::Energy(const std::string& law) const {
  LawForm form{.law = law, .terms = law.starts_with("ogden") ? 1 : 0};
  // The chains must not lock within the test.
  const double stretch = 1 + tests_.strain;
  if (law == "arruda_boyce" && tests_.strain > 0) form.starts["lambda_m"] = std::max(stretch, 3.0);
  return form;
}

std::vector<LawForm> Candidates::FirstOfEnergy(const LawForm& energy) const {
  const bool timed = std::ranges::count(tests_.curves, nullptr, &TestCurve::time) == 0;
  const bool holds = ShowsRelaxation(tests_);
  const bool cycles = tests_.Has(TestCurve::Course::kCycles);
  std::vector<LawForm> forms;
  if (tests_.Has(TestCurve::Course::kModuli)) {
    forms.emplace_back(energy).prony = LawForm::kChosen;
    return forms;
  }
  if (!holds) forms.push_back(energy);
  if (cycles && !holds) forms.push_back(WithPart(energy, "mullins"));
  if (holds || (timed && (cycles || tests_.field || tests_.has_several_rates()))) {
    forms.emplace_back(energy).prony = 1;
    if (!tests_.field && HasParameter(energy.Info(), "K")) forms.emplace_back(energy).branches = 1;
  }
  return forms;
}

std::vector<LawForm> Candidates::FirstOf(const std::string& law) const {
  const LawForm plain{law};
  if (plain.Info().yields) {
    const LawForm metal{.law = law, .finite = tests_.strain > kLargestSmallStrain};
    if (law == "johnson_cook") return {metal};
    return {WithPart(metal, "voce"), WithPart(metal, "swift")};
  }
  if (law != "linear_viscoelastic") return {plain};
  return {{.law = law, .prony = tests_.Has(TestCurve::Course::kModuli) ? LawForm::kChosen : 1}};
}

std::vector<LawForm> Candidates::First() const {
  std::vector<LawForm> forms =
      energies_.empty() ? std::vector<LawForm>() : FirstOfEnergy(Energy(energies_[0]));
  for (const std::string& law : others_) std::ranges::copy(FirstOf(law), std::back_inserter(forms));
  const std::optional<double> reference = tests_.indents() ? std::nullopt : tests_.MiddleTemperature();
  const std::vector<LawForm> shifted = reference ? Shifted(forms, *reference) : std::vector<LawForm>();
  return shifted.empty() ? forms : shifted;
}

std::vector<LawForm> Candidates::OtherCounts(const Trial& best) const {
  LawForm fresh = best.form;
  std::erase_if(fresh.starts, [&](const auto& start) {
    return start.first != "beta" && !Energy(fresh.law).starts.contains(start.first);
  });
  std::vector<LawForm> forms;
  for (int LawForm::*count : {&LawForm::prony, &LawForm::branches}) {
    const int now = fresh.*count;
    if (now > 1) forms.emplace_back(fresh).*count = now - 1;
    if (now > 0 && now < kMostBranches && best.grade() != v1::GRADE_NOISE)
      forms.emplace_back(fresh).*count = now + 1;
  }
  return forms;
}

std::vector<LawForm> Candidates::OtherEnergies(const Trial& best) const {
  const LawInfo own = LawForm{.law = best.form.law, .terms = best.form.terms}.Info();
  std::vector<LawForm> forms;
  for (const std::string& law : energies_) {
    LawForm form = Energy(law);
    if (own.hyperelastic()) {
      for (const std::string& part : best.form.parts) form = WithPart(form, part);
      form.prony = best.form.prony;
      form.branches = best.form.branches;
      form.shift = best.form.shift;
      form.reference = best.form.reference;
      form = StartedFrom(form, best, [&](const std::string& name) { return !HasParameter(own, name); });
    }
    forms.push_back(std::move(form));
  }
  const bool relaxes = best.form.prony != 0 || best.form.branches > 0;
  if (own.hyperelastic() && relaxes && tests_.Has(TestCurve::Course::kCycles) &&
      best.grade() > v1::GRADE_CLOSE)
    forms.push_back(WithPart(best.form, "mullins"));
  return forms;
}

std::vector<LawForm> Candidates::OtherHardenings(const Trial& best) const {
  if (!best.form.Info().yields || best.form.law == "johnson_cook") return {};
  // A fit of frames takes long, and the two usual curves come close to most metals.
  if (tests_.field && best.grade() <= v1::GRADE_CLOSE) return {};
  const std::vector<std::vector<std::string>> curves = {
      {"linear_hardening"},      {"voce"}, {"swift"}, {"ludwik"}, {"voce", "linear_hardening"},
      {"voce", "hockett_sherby"}};
  std::vector<LawForm> forms;
  for (const std::vector<std::string>& parts : curves) {
    LawForm& form = forms.emplace_back(LawForm{
        .law = best.form.law, .parts = parts, .branches = best.form.branches, .finite = best.form.finite});
    if (best.Warns("plateau") || FindName(best.form.parts, "plateau")) form.parts.emplace_back("plateau");
    if (FindName(best.form.parts, "cowper_symonds")) form.parts.emplace_back("cowper_symonds");
  }
  if (tests_.has_several_rates()) forms.push_back(WithPart(best.form, "cowper_symonds"));
  if (std::ranges::any_of(tests_.curves, &TestCurve::reverses) && best.form.branches == 0) {
    forms.emplace_back(best.form).branches = 1;
    // Without it, a back stress would not saturate.
    forms.back().starts["gamma1"] = 100;
  }
  return forms;
}

std::vector<LawForm> Candidates::Next(std::span<const Trial> ranked) const {
  const Trial& best = ranked[0];
  const auto is_tried = [&](const LawForm& form) {
    return std::ranges::any_of(ranked,
                               [&](const Trial& trial) { return trial.form.Label() == form.Label(); });
  };
  for (std::vector<LawForm> forms :
       {OtherCounts(best), OtherHardenings(best), OtherEnergies(best), NextOgdenTerm(ranked)}) {
    std::erase_if(forms, is_tried);
    if (!forms.empty()) return forms;
  }
  return {};
}

}  // namespace matident
