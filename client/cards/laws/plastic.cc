// The cards of plasticity.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "client/cards/law_cards.h"

namespace matident {
namespace {

// Abaqus divides an overstress by the current flow stress, and the power law by a constant. So with hardening
// it gets a curve for each of many rates, between which a line is within a per cent of the overstress.
void AddCurvesOfRates(KeywordCard& card) {
  constexpr int kPerDecade = 4, kFirstDecade = -6, kLastDecade = 4;
  CardMaterial& m = card.material();
  const auto curve = m.FlowCurve();
  for (int step = kFirstDecade * kPerDecade - 1; step <= kLastDecade * kPerDecade; ++step) {
    const double rate =
        step < kFirstDecade * kPerDecade ? 0 : std::pow(10, static_cast<double>(step) / kPerDecade);
    card.Add("*PLASTIC, RATE=" + CardNumber(rate));
    for (const auto& [strain, unused] : curve) card.AddLine({m.FlowStress(strain, rate), strain});
  }
  m.Note(fmt::format("The overstress is tabulated for rates of the plastic strain from 1e{} to 1e{}.",
                     kFirstDecade, kLastDecade));
}

void RequireOneRateLaw(const CardMaterial& m) {
  if (m.FitHas("kv") && m.FitHas("D"))
    m.Refuse("has no law with both an overstress and Cowper and Symonds's factor");
}

void PlasticKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  card.Add("*ELASTIC", {m["E"], m["nu"]});
  if (!card.abaqus() && m.Has("C1")) m.Refuse("has no back stresses of Chaboche's kind");
  const int backs = m.Count("C", 10, "of Chaboche's back stresses");
  RequireOneRateLaw(m);
  if (!card.abaqus() && (m.Has("kv") || m.FitHas("D"))) m.Refuse("has no power law of the overstress");
  const bool by_rates = m.Has("kv") && m.Hardens();
  if (m.Has("kv") && backs > 0) m.Refuse("has this power law of the overstress only without back stresses");
  if (by_rates) {
    AddCurvesOfRates(card);
  } else if (backs == 0) {
    card.AddFlowCurve("*PLASTIC");
  } else {
    std::vector<double> values = {m["sigma_y"]};
    for (int i = 1; i <= backs; ++i)
      values.insert(values.end(), {m["C" + std::to_string(i)], m["gamma" + std::to_string(i)]});
    card.Add(fmt::format("*PLASTIC, HARDENING=COMBINED, DATA TYPE=PARAMETERS, NUMBER BACKSTRESSES={}", backs),
             values);
  }
  if (m.FitHas("r0")) {
    const auto r = m.HillRatios();
    card.Add("*POTENTIAL", {r.r11, r.r22, r.r33, r.r12, r.r13, r.r23});
    if (backs > 0) m.Note("Hill's potential with back stresses needs Abaqus/Explicit.");
  }
  if (backs > 0 && m.Hardens()) card.AddFlowCurve("*CYCLIC HARDENING");
  if (m.FitHas("D")) card.Add("*RATE DEPENDENT, TYPE=POWER LAW", {m["D"], m["q"]});
  if (m.Has("kv") && !by_rates)
    card.Add("*RATE DEPENDENT, TYPE=POWER LAW",
             {m["kv"] * std::pow(m["sigma_y"] / m["sigma_ref"], m["nv"]), m["nv"]});
}

void PlasticCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  card.AddHooke(m["E"]);
  const int backs = m.Count("C", 5, "of Chaboche's back stresses");
  if (m.FitHas("r0")) {
    if (backs > 0)
      m.Refuse(
          "moves a back stress along the plastic strain, and the fit along the stress, which differ under "
          "Hill's condition");
    const auto r = m.HillRatios();
    card.AddTable("HILL", 0, "", {r.r11, r.r22, r.r33, r.r12, r.r23, r.r13});
  }
  if (backs > 0) {
    std::vector<double> values = {m["sigma_y"]};
    for (int i = 1; i <= backs; ++i)
      values.insert(values.end(), {m["C" + std::to_string(i)], m["gamma" + std::to_string(i)]});
    card.AddTable("CHABOCHE", backs, "", values);
  }
  RequireOneRateLaw(m);
  const bool beyond_voce = m.options().Own(&OwnLaw::hardening) != nullptr ||
                           std::ranges::any_of(std::array{"eps0", "B", "nh", "p_plateau", "sigma1"},
                                               [&](const char* name) { return m.FitHas(name); });
  // Perzyna's stress is (1 + (rate / gamma)^m) times the static one.
  if (m.FitHas("D")) card.AddTable("RATE", 2, "PERZYNA", {1 / m["q"], m["D"]});
  if (m.Has("kv")) {
    if (beyond_voce)
      m.Refuse(
          "has this power law of the overstress only with linear and Voce's hardening. Cowper and Symonds's "
          "goes with any");
    // The overstress is K (dp/dt)^m.
    const double power = 1 / m["nv"];
    card.AddTable("RATE", 6, "EVH",
                  {m["sigma_y"], m.ValueOr("h", 0), m.ValueOr("Q", 0), m.ValueOr("b", 0), power,
                   m["sigma_ref"] * std::pow(m["kv"], -power)});
  } else if (beyond_voce) {
    card.AddFlowCurve();
  } else if (backs == 0 || m.Hardens()) {
    card.AddTable("NLISO", 4, "VOCE",
                  {m["sigma_y"], m.ValueOr("h", 0), m.ValueOr("Q", 0), m.ValueOr("b", 0)});
  }
}

void RequireNoBackStress(const CardMaterial& m) {
  if (m.FitHas("C1")) m.Refuse("has no back stresses in this material");
}

// Under VP = 1, LS-DYNA adds SIGY (rate / C)^(1 / P) to the curve, or with SIGY = 0 multiplies the curve by 1
// plus that power.
void PiecewiseLinearDeck(DynaDeck& deck) {
  CardMaterial& m = deck.material();
  RequireNoBackStress(m);
  RequireOneRateLaw(m);
  const bool adds = m.FitHas("kv"), multiplies = m.FitHas("D");
  double yield = m.FlowStress(0);
  if (adds || multiplies) yield = adds ? m["sigma_ref"] : 0;
  deck.AddMaterial("PIECEWISE_LINEAR_PLASTICITY",
                   {{"E", m["E"]}, {"PR", m["nu"]}, {"SIGY", yield}, {"ETAN", 0}, {"FAIL", 0}, {"TDEL", 0}});
  deck.AddCard({{"C", m.ValueOr(adds ? "kv" : "D", 0)},
                {"P", m.ValueOr(adds ? "nv" : "q", 0)},
                {"LCSS", DynaDeck::kId},
                {"LCSR", 0},
                {"VP", adds || multiplies ? 1.0 : 0.0}});
  deck.AddCard({{"EPS1", 0}});
  deck.AddCard({{"ES1", 0}});
  deck.AddFlowCurve();
}

// The material's axes follow each shell's nodes, unless the user says otherwise.
void AddSheetAxes(DynaDeck& deck) {
  deck.material().NoteAxes();
  deck.material().Note("It is for shells. Set AOPT and its vectors to the rolling direction.");
  deck.AddCard({{"AOPT", 0}});
  deck.AddCard({{"", 0}, {"", 0}, {"", 0}, {"A1", 0}, {"A2", 0}, {"A3", 0}});
  deck.AddCard({{"V1", 0}, {"V2", 0}, {"V3", 0}, {"D1", 0}, {"D2", 0}, {"D3", 0}});
}

void HillDeck(DynaDeck& deck) {
  constexpr double kByCurve = 3;
  CardMaterial& m = deck.material();
  RequireNoBackStress(m);
  if (m.FitHas("kv") || m.FitHas("D")) m.Refuse("has no rate in its material for Hill's three r-values");
  deck.AddMaterial("HILL_3R", {{"E", m["E"]}, {"PR", m["nu"]}, {"HR", kByCurve}, {"P1", 0}, {"P2", 0}});
  deck.AddCard({{"R00", m["r0"]}, {"R45", m["r45"]}, {"R90", m["r90"]}, {"LCID", DynaDeck::kId}, {"E0", 0}});
  AddSheetAxes(deck);
  deck.AddFlowCurve();
}

void BarlatDeck(DynaDeck& deck) {
  constexpr std::array kAlphas = {"ALPHA1", "ALPHA2", "ALPHA3", "ALPHA4",
                                  "ALPHA5", "ALPHA6", "ALPHA7", "ALPHA8"};
  CardMaterial& m = deck.material();
  RequireNoBackStress(m);
  if (m.FitHas("kv")) m.Refuse("has only Cowper and Symonds's rate in this material");
  deck.AddMaterial("BARLAT_YLD2000",
                   {{"E", m["E"]}, {"PR", m["nu"]}, {"FIT", 0}, {"BETA", 0}, {"ITER", 0}, {"ISCALE", 0}});
  deck.AddCard({{"K", 0},
                {"E0", 0},
                {"N", 0},
                {"C", m.ValueOr("D", 0)},
                {"P", m.ValueOr("q", 0)},
                {"HARD", -DynaDeck::kId},
                {"A", m["a"]}});
  std::vector<DynaDeck::Field> alphas;
  for (const char* name : kAlphas) alphas.push_back({name, m["alpha" + std::to_string(alphas.size() + 1)]});
  deck.AddCard(alphas);
  AddSheetAxes(deck);
  deck.AddFlowCurve();
}

// A law without temperature gets one that begins to soften far above any.
struct Softening {
  double power = 1, melt = 2e6, reference = 1e6;

  explicit Softening(CardMaterial& m) {
    if (!m.FitHas("T_melt")) return;
    power = m["m"];
    melt = m["T_melt"];
    reference = m["T_ref"];
  }
};

// Abaqus has m before the temperatures, and C on a card of its own.
void JohnsonCookKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  RequireNoBackStress(m);
  card.Add("*ELASTIC", {m["E"], m["nu"]});
  if (!card.abaqus()) {
    if (m.FitHas("rate0") || m.FitHas("T_melt"))
      m.Refuse("has Johnson and Cook's rate and temperature only as a user's material");
    return card.AddFlowCurve("*PLASTIC");
  }
  const Softening softening(m);
  card.Add("*PLASTIC, HARDENING=JOHNSON COOK",
           {m["A"], m["B"], m["n"], softening.power, softening.melt, softening.reference});
  if (m.FitHas("rate0")) card.Add("*RATE DEPENDENT, TYPE=JOHNSON COOK", {m["C"], m["rate0"]});
  if (m.ValueOr("beta", 0) == 0) return;
  card.Add("*SPECIFIC HEAT", {m["rho_c"] / m["rho"]});
  card.Add("*INELASTIC HEAT FRACTION", {m["beta"]});
  m.Note("It heats in a step with ADIABATIC, from an initial temperature.");
}

// LS-DYNA has C before m. It turns all plastic work into heat, from TR on, so CP holds beta too.
void JohnsonCookDeck(DynaDeck& deck) {
  constexpr double kNever = 1e20;
  CardMaterial& m = deck.material();
  RequireNoBackStress(m);
  const Softening softening(m);
  const double modulus = m["E"], poisson = m["nu"], heated = m.ValueOr("beta", 0);
  deck.AddMaterial("JOHNSON_COOK", {{"G", modulus / (2 + 2 * poisson)},
                                    {"E", modulus},
                                    {"PR", poisson},
                                    {"DTF", 0},
                                    {"VP", 1},
                                    {"RATEOP", 0}});
  deck.AddCard({{"A", m["A"]},
                {"B", m["B"]},
                {"N", m["n"]},
                {"C", m.ValueOr("C", 0)},
                {"M", softening.power},
                {"TM", softening.melt},
                {"TR", softening.reference},
                {"EPSO", m.ValueOr("rate0", 1)}});
  deck.AddCard({{"CP", heated > 0 ? m["rho_c"] / (heated * m["rho"]) : kNever},
                {"PC", -kNever},
                {"SPALL", 1},
                {"IT", 1}});
  deck.AddCard({{"D5", 0}});
  deck.AddKeyword("*EOS_LINEAR_POLYNOMIAL");
  deck.AddCard({{"EOSID", DynaDeck::kId}, {"C0", 0}, {"C1", modulus / (3 - 6 * poisson)}});
  deck.AddCard({{"E0", 0}, {"V0", 1}});
  m.Note("A part of solid elements needs the equation of state. Its temperature starts at TR.");
}

}  // namespace

LawCards VonMisesCards() {
  return {.abaqus = PlasticKeywords,
          .calculix = PlasticKeywords,
          .ansys = PlasticCommands,
          .febio = nullptr,
          .lsdyna = PiecewiseLinearDeck};
}

LawCards HillCards() {
  return {.abaqus = PlasticKeywords,
          .calculix = nullptr,
          .ansys = PlasticCommands,
          .febio = nullptr,
          .lsdyna = HillDeck};
}

LawCards JohnsonCookCards() {
  return {.abaqus = JohnsonCookKeywords,
          .calculix = JohnsonCookKeywords,
          .ansys = nullptr,
          .febio = nullptr,
          .lsdyna = JohnsonCookDeck};
}

LawCards Yld2000Cards() {
  return {.abaqus = nullptr, .calculix = nullptr, .ansys = nullptr, .febio = nullptr, .lsdyna = BarlatDeck};
}

}  // namespace matident
