#include "client/cards/card_material.h"

#include <algorithm>
#include <cmath>

#include "client/cli/layout.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/own/stated_law.h"
#include "core/job/spec/names.h"
#include "core/job/spec/parameters.h"
#include "core/job/spec/series.h"
#include "core/model/bar/bar_setup.h"
#include "version.h"

namespace matident {
namespace {

// It is that of the law itself.
constexpr double kEndOfFlowCurve = 5;

std::string MaterialName(const std::string& text) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  std::string name = text.substr(0, 60);
  std::ranges::replace_if(
      name, [&](char c) { return !is_letter(c) && (c < '0' || c > '9'); }, '_');
  return is_letter(name[0]) ? name : "material_" + name;
}

// A comment must not end early: "--" does that in XML, and "$" starts a command of Ansys.
std::string CommentText(const std::string& text) {
  std::string line = Printable(text);
  std::ranges::replace(line, '$', '?');
  for (size_t at = 0; (at = line.find("--", at)) != std::string::npos;) line.insert(++at, " ");
  return line;
}

// Only the modulus of a uniaxial test at small strain is the same under any ratio.
void CheckPoissonRatio(const ResolvedJob& job, double assumed) {
  // Down to this ratio, the others change by less than 3 %.
  constexpr double kNearlyIncompressible = 0.48;
  const auto depends_on_it = [](const ResolvedExperiment& experiment) {
    const bool is_uniaxial = experiment.specimen.test() == v1::TEST_UNIAXIAL;
    return experiment.specimen.incompressible() && (!is_uniaxial || experiment.material.info.finite);
  };
  if (assumed >= kNearlyIncompressible || std::ranges::none_of(job.experiments(), depends_on_it)) return;
  throw InputError(
      fmt::format("--assume nu: the moduli of this fit hold only for an incompressible specimen. Assume {} "
                  "or more, or fit with --set {}.incompressible=false --set parameters.nu={}.",
                  kNearlyIncompressible, job.kind().JobKey(), assumed));
}

}  // namespace

std::string CardNumber(double value) { return fmt::format("{:.10g}", value); }

CardMaterial::CardMaterial(const v1::JobSpec& spec, const v1::Result& result, Assumptions assumed,
                           std::string solver)
    : solver_(std::move(solver)),
      law_(LawNameOf(spec.model().material())),
      name_(MaterialName(spec.name().empty() ? law_ : spec.name())),
      assumed_(std::move(assumed)) {
  const ResolvedJob job(WithTermsOf(spec, result));
  if (!job.kind().has_material)
    throw InputError(job.kind().noun +
                     " has no material, and so no card. The format csv gives its parameters.");
  material_ = job.experiment(0).material;
  if (info().opaque)
    throw InputError(
        "there is no card: the law is your own UMAT, whose PROPS are the fitted values. The format csv gives "
        "them.");
  solid_ = material_.options.kinematics == Kinematics::k3D;
  if (!spec.model().permeability_formula().empty()) Refuse("takes no formula for a permeability");
  if (job.kind().porous) permeability_ = spec.model().permeability();
  for (const auto& [name, parameter] : spec.parameters()) {
    if (parameter.has_field())
      throw InputError(fmt::format(
          "{} varies in space, and a card holds one value. The formats csv and paraview give the field.",
          Quoted(name)));
  }
  for (const Parameter& parameter : job.parameters()) {
    const auto fitted = std::ranges::find(result.parameters(), parameter.info.name, &v1::Estimate::name);
    table_.push_back(fitted == result.parameters().end() ? parameter.value : fitted->value());
    if (!parameter.implied) (parameter.info.stated ? stated_ : values_)[parameter.info.name] = table_.back();
  }
  if (options().Own(&OwnLaw::hardening) != nullptr) values_["sigma_y"] = FlowStress(0);
  CheckAssumptions();
  if (assumed_.contains("nu")) CheckPoissonRatio(job, assumed_.at("nu"));
  if (job.kind().uniaxial && values_.at("G") != 0) Refuse("has no material with a bar's viscosity G");
  CheckStrain(result);
  Describe(job.spec(), result);
}

void CardMaterial::RequireUsualParts() const {
  const std::string way_out = ". The format umat writes a routine for it";
  if (options().Own(&OwnLaw::energy) != nullptr || info().reads_rate)
    Refuse("takes no such formula" + way_out);
  if (Has("mu0"))
    Refuse("has no law with these overstress branches. The nearest law is " + law_ +
           " with a Prony series, as by 'prony: auto'" + way_out);
}

double CardMaterial::ValueOf(const ParameterInfo& row) {
  if (row.stated) return stated_.at(row.name);
  return row.fallback ? ValueOr(row.name, *row.fallback) : (*this)[row.name];
}

void CardMaterial::CheckAssumptions() const {
  std::vector<ParameterInfo> table = DescribeLaw(law_, {.own = options().own}).parameters;
  table.push_back(BarParameters().front());
  for (const auto& [name, value] : assumed_) {
    if (FitHas(name))
      throw InputError(
          fmt::format("--assume {0}: the fit has {0}, and its other values belong to that one.", name));
    const auto info = std::ranges::find(table, name, &ParameterInfo::name);
    if (info != table.end() && !info->range.Contains(value))
      throw InputError(
          fmt::format("--assume {}: give a value that is {}.", name, DescribeRange(info->range)));
  }
}

// A solver reads a card's stresses and strains as true ones.
void CardMaterial::CheckStrain(const v1::Result& result) {
  const auto stands = [&](const char* code) {
    asked_.insert(code);
    return std::ranges::count(result.warnings(), code, &v1::Warning::code) > 0 && !assumed_.contains(code);
  };
  if (stands("beyond_formula"))
    throw InputError(
        "there is no card: the indentation is beyond the range of its formula, so the moduli are apparent "
        "ones. "
        "Fit the job that the result names. --assume beyond_formula=1 writes the card all the same.");
  constexpr const char* kWaiver = "large_strain";
  if (!stands(kWaiver)) return;
  throw InputError(fmt::format(
      "there is no card: {} is a law for small strain, and the fit went beyond 5 %. Fit a law for finite "
      "strain, or give a metal 'strain: finite' or its record as 'tensile', or cut the record with 'window', "
      "or fit true_stress over true_strain up to necking. --assume {}=1 writes the card all the same.",
      law_, kWaiver));
}

void CardMaterial::Describe(const v1::JobSpec& spec, const v1::Result& result) {
  origin_ = {fmt::format("{}: {} for {}, from matident {}, job {}.",
                         Printable(spec.name().empty() ? name_ : spec.name(), 80), law_, solver_, kVersion,
                         result.job_id()),
             "Units: " + UnitSystem(spec.units()).name() + ". Fitted values with one standard deviation:"};
  for (const v1::Estimate& estimate : result.parameters()) {
    if (!FitHas(estimate.name()) && !stated_.contains(estimate.name())) continue;
    const Rounded rounded = RoundToUncertainty(estimate.value(), estimate.std_dev());
    origin_.push_back(
        fmt::format("{} = {} +- {} {}{}", estimate.name(), rounded.value, rounded.std_dev, estimate.unit(),
                    estimate.determined() || IsChosenTerm(spec, estimate.name()) ? "" : " (NOT DETERMINED)"));
  }
  for (const auto& [name, value] : assumed_)
    origin_.push_back(fmt::format("{} = {} is ASSUMED.", name, value));
  if (!result.converged()) origin_.push_back("The fit has NOT CONVERGED: " + result.stop_message() + ".");
  if (result.verdict().grade() != v1::GRADE_UNSPECIFIED)
    origin_.push_back(
        fmt::format("Verdict ({}): {}", EnumWord(result.verdict().grade()), result.verdict().summary()));
  if (const v1::FlowCurve& curve = result.flow_curve(); curve.has_measured_up_to())
    origin_.push_back(fmt::format(
        "The tests cover plastic strains from {:.3g} to {:.3g}. Beyond them the flow curve is EXTRAPOLATED.",
        curve.measured_from(), curve.measured_up_to()));
  if (const v1::Moduli& moduli = result.moduli(); moduli.measured_up_to() > 0)
    origin_.push_back(
        fmt::format("The tests cover times from {:.2g} to {:.2g}. Beyond them the moduli are EXTRAPOLATED.",
                    moduli.measured_from(), moduli.measured_up_to()));
  for (const v1::Warning& warning : result.warnings()) origin_.push_back("Warning: " + warning.message());
  for (int e = 0; e < spec.experiments_size(); ++e) {
    for (const auto& [name, value] : std::map<std::string, double>(spec.experiments(e).parameters().begin(),
                                                                   spec.experiments(e).parameters().end()))
      origin_.push_back(
          fmt::format("The experiment {} had {} = {}.", Quoted(ExperimentName(spec, e)), name, value));
  }
}

bool CardMaterial::Has(const std::string& parameter) const {
  return FitHas(parameter) || assumed_.contains(parameter);
}

double CardMaterial::operator[](const std::string& parameter) {
  // A column tells only the confined modulus.
  if (parameter == "E" && !FitHas("E") && FitHas("C")) {
    const double nu = (*this)["nu"];
    return values_.at("C") * (1 + nu) * (1 - 2 * nu) / (1 - nu);
  }
  if (!Has(parameter))
    throw InputError(
        fmt::format("{0} needs {1}, of which this test says nothing. Give it with --assume {1}=VALUE.",
                    solver_, parameter));
  asked_.insert(parameter);
  return (FitHas(parameter) ? values_ : assumed_).at(parameter);
}

double CardMaterial::ValueOr(const std::string& parameter, double fallback) {
  return Has(parameter) ? (*this)[parameter] : fallback;
}

int CardMaterial::Count(const std::string& stem, int most, const char* what) const {
  int count = 0;
  while (FitHas(stem + std::to_string(count + 1))) ++count;
  if (count > most) Refuse(fmt::format("takes {} {} at most, and the fit has {}", most, what, count));
  return count;
}

bool CardMaterial::splits() const {
  return std::ranges::count(info().parameters, "K", &ParameterInfo::name) > 0;
}

double CardMaterial::Compressibility() {
  if (Has("K")) return 2 / (*this)["K"];
  Note("It is incompressible, and needs elements with a pressure of their own.");
  return 0;
}

CardMaterial::PronySeries CardMaterial::Prony(int most_terms) {
  CardMaterial& self = *this;
  PronySeries series{self["E_inf"]};
  for (int i = 1; i <= Count("tau", most_terms, "Prony terms"); ++i) {
    series.terms.push_back({self["E" + std::to_string(i)], self["tau" + std::to_string(i)]});
    series.instantaneous += series.terms.back()[0];
  }
  for (auto& [fraction, time] : series.terms) fraction /= series.instantaneous;
  std::ranges::sort(series.terms, {}, [](const auto& term) { return term[1]; });
  Note("The modulus is the instantaneous one. Shear and bulk relax alike.");
  return series;
}

CardMaterial::Orthotropy CardMaterial::EngineeringConstants() {
  CardMaterial& self = *this;
  if (FitHas("E_axial")) {
    const double radial = self["E_radial"], axial = self["E_axial"],
                 across = self["nu_axial"] * radial / axial;
    Note("The preferred axis is 3.");
    return {radial,
            radial,
            axial,
            self["nu_radial"],
            across,
            across,
            radial / (2 + 2 * self["nu_radial"]),
            self["G_axial"],
            self["G_axial"]};
  }
  std::string lacking;
  for (const char* name : {"E3", "nu13", "nu23", "G13", "G23"})
    lacking += Has(name) ? "" : fmt::format(" --assume {}=VALUE", name);
  if (!lacking.empty())
    throw InputError(
        fmt::format("{} needs all nine constants, and a plane test has fewer. Add{}.", solver_, lacking));
  NoteAxes();
  return {self["E1"],   self["E2"],  self["E3"],  self["nu12"], self["nu13"],
          self["nu23"], self["G12"], self["G13"], self["G23"]};
}

// Hill's coefficients, with G + H = 1.
CardMaterial::YieldRatios CardMaterial::HillRatios() {
  CardMaterial& self = *this;
  const double h = self["r0"] / (1 + self["r0"]), g = 1 - h, f = h / self["r90"],
               n = (f + g) * (self["r45"] + 0.5);
  NoteAxes();
  if (!solid_ && !(Has("L") && Has("M")))
    Note("The test says nothing of shears across the sheet. They are isotropic unless assumed.");
  return {1,
          1 / std::sqrt(f + h),
          1 / std::sqrt(f + g),
          std::sqrt(1.5 / n),
          std::sqrt(1.5 / ValueOr("M", 1.5)),
          std::sqrt(1.5 / ValueOr("L", 1.5))};
}

bool CardMaterial::Hardens() const { return FlowStress(kEndOfFlowCurve) != FlowStress(0); }

double CardMaterial::FlowStress(double plastic_strain, double rate) const {
  return material_.info.flow_stress(table_, material_.options, {plastic_strain, rate, false});
}

std::vector<std::array<double, 2>> CardMaterial::FlowCurve() {
  constexpr double kTolerance = 1e-3;
  const auto flow = [&](double strain) { return FlowStress(strain); };
  const auto is_straight = [&](double from, double to) {
    // A bend may lie close to the start, and a corner anywhere.
    return std::ranges::all_of(
        std::array{0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97},
        [&](double fraction) {
          const double stress = flow(std::lerp(from, to, fraction));
          return std::abs(std::lerp(flow(from), flow(to), fraction) - stress) <= 0.95 * kTolerance * stress;
        });
  };
  std::vector<std::array<double, 2>> curve = {{0, flow(0)}};
  while (Hardens() && curve.back()[0] < kEndOfFlowCurve) {
    const double from = curve.back()[0];
    double to = kEndOfFlowCurve;
    while (!is_straight(from, to) && to - from > 1e-9) to = std::lerp(from, to, 0.95);
    curve.push_back({to, flow(to)});
  }
  if (curve.size() > 2)
    Note(
        fmt::format("The flow stress is tabulated to {:g} %, up to a plastic strain of {:g}. Beyond the "
                    "strains of the test it is an extrapolation.",
                    100 * kTolerance, kEndOfFlowCurve));
  return curve;
}

void CardMaterial::NoteAxes() {
  Note(fmt::format(
      "The constants refer to the material's axes. In the test, axis 1 lay {:g} degrees from x toward y.",
      (*this)["angle"]));
}

void CardMaterial::Refuse(const std::string& what) const {
  throw InputError(
      fmt::format("there is no card: {} {}. docs/cards.md lists what each solver takes.", solver_, what));
}

std::string CardMaterial::Comments(const std::string& prefix) const {
  for (const auto& [name, value] : assumed_) {
    if (!asked_.contains(name))
      throw InputError(
          fmt::format("--assume {}: the card for {} has no use for it.", Printable(name, 80), solver_));
  }
  std::string text;
  for (const std::vector<std::string>* part : {&origin_, &notes_}) {
    for (const std::string& paragraph : *part) {
      const std::string wrapped = Wrap(CommentText(paragraph), 76);
      // Abaqus reads 256 characters of a line at most.
      for (const std::string_view line : Split(Trim(wrapped), '\n'))
        text += prefix + Printable(line, 200) + "\n";
    }
  }
  return text;
}

}  // namespace matident
