#include "client/cards/laws/parts.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "client/cards/cards.h"
#include "core/job/spec/temperature.h"

namespace matident {
namespace {

// The equivalent creep rate is factor (lv - 1 + xi)^c q^m.
struct NetworkConstants {
  double fraction, factor, m, c, xi;
};

NetworkConstants NetworkOf(int number, CardMaterial& m) {
  const std::string n = std::to_string(number);
  const double fraction = m["gb" + n], power = m["mb" + n];
  return {fraction, std::pow(3 * fraction * m.ShearModulus(), -power) / m["taub" + n], power,
          std::min(m["cb" + n], 0.0), m["xib" + n]};
}

// Each one's fraction and time, by rising time.
std::vector<std::array<double, 2>> HereditaryTerms(int most, CardMaterial& m) {
  std::vector<std::array<double, 2>> terms;
  for (int i = 1; i <= m.Count("tau", most, "Prony terms"); ++i)
    terms.push_back({m["g" + std::to_string(i)], m["tau" + std::to_string(i)]});
  std::ranges::sort(terms, {}, [](const auto& term) { return term[1]; });
  m.Note("The constants of the energy are the instantaneous ones. Only the deviatoric stress relaxes.");
  return terms;
}

void RefuseSofteningThatRelaxes(CardMaterial& m) {
  if (m.softens() && m.relaxes())
    m.Refuse("joins softening and relaxation in a way of its own. Fit the law with one of them");
}

// Whether the card is to hold a shift law. Else it is that of the reference temperature, and says so.
bool WritesShift(bool solver_has_it, CardMaterial& m) {
  const TemperatureLaw& law = m.options().temperature;
  if (law.shift == TimeShift::kNone) return false;
  const bool isothermal = m.ValueOr("isothermal", 0) != 0 || law.shift == TimeShift::kFree;
  if (!isothermal && !solver_has_it)
    m.Refuse(
        "has no such shift with this law. --assume isothermal=1 writes the card for the reference "
        "temperature");
  if (isothermal) {
    m.Note(fmt::format(
        "It holds at {} alone. A fit with 'shift: wlf' or 'arrhenius' can give a card for others.",
        ShowTemperature(law.reference)));
    return false;
  }
  m.Note("Temperatures are in degrees Celsius.");
  if (law.shift == TimeShift::kWlf)
    m.Note(fmt::format("The shift has a pole at {}. Stay well above it.",
                       ShowTemperature(law.reference - m["C2"])));
  return true;
}

void AddShiftKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  const double reference = m.options().temperature.reference - kZeroCelsius;
  if (m.options().temperature.shift == TimeShift::kWlf)
    return card.Add("*TRS", {reference, m["C1"], m["C2"]});
  card.Add("*TRS, DEFINITION=ARRHENIUS", {reference, 1000 * m["Ea"]});
}

void AddShiftCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  const double reference = m.options().temperature.reference - kZeroCelsius;
  if (m.options().temperature.shift == TimeShift::kWlf)
    return card.AddTable("SHIFT", 3, "WLF", {reference, m["C1"], m["C2"]});
  m.Note("The model needs TOFFST,273.15.");
  card.AddTable("SHIFT", 2, "TN", {reference, m["Ea"] / TemperatureLaw::kGasConstant});
}

bool Expands(CardMaterial& m) {
  if (m.options().temperature.expands)
    m.Note("The expansion is for each kelvin, from the initial temperature.");
  return m.options().temperature.expands;
}

}  // namespace

void AddPartKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  if (!card.abaqus() && (m.relaxes() || m.softens()))
    m.Refuse("has no rubber that relaxes or softens. The nearest law is " + m.law() + " without that");
  RefuseSofteningThatRelaxes(m);
  if (m.softens()) card.Add("*MULLINS EFFECT", {m["r"], m["m"], m["beta"]});
  const bool shifts = WritesShift(card.abaqus(), m);
  if (shifts && m.options().temperature.shift == TimeShift::kArrhenius)
    m.Note("The model needs *PHYSICAL CONSTANTS, ABSOLUTE ZERO=-273.15, UNIVERSAL GAS CONSTANT=8.314462618.");
  if (m.options().prony > 0) {
    card.Add("*VISCOELASTIC, TIME=PRONY");
    for (const auto& [fraction, time] : HereditaryTerms(std::numeric_limits<int>::max(), m))
      card.AddLine({fraction, 0, time});
  }
  if (shifts && m.options().networks == 0) AddShiftKeywords(card);
  for (int i = 1; i <= m.options().networks; ++i) {
    const NetworkConstants network = NetworkOf(i, m);
    card.Add(fmt::format("*VISCOELASTIC, NONLINEAR, NETWORKID={}, SRATIO={}, LAW=BERGSTROM-BOYCE", i,
                         CardNumber(network.fraction)),
             {network.factor, network.m, network.c, network.xi});
    if (shifts) AddShiftKeywords(card);
  }
  if (Expands(m)) card.Add("*EXPANSION", {m["alpha_T"]});
}

void AddPartCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  RefuseSofteningThatRelaxes(m);
  if (m.softens() && !m.splits())
    m.Refuse("has no softening for a foam. The nearest law is " + m.law() + " without it");
  if (m.softens()) card.AddTable("CDM", 3, "PSE2", {m["r"], m["m"], m["beta"]});
  if (m.options().prony > 0) {
    if (!m.splits())
      m.Refuse("relaxes a foam in a way of its own. The nearest law is ogden with a Prony series");
    std::vector<double> values;
    for (const auto& term : HereditaryTerms(kMostTermsOfAnsys, m))
      values.insert(values.end(), term.begin(), term.end());
    card.AddTable("PRONY", values.size() / 2, "SHEAR", values);
  }
  if (WritesShift(m.options().networks == 0, m)) AddShiftCommands(card);
  if (Expands(m)) card.AddProperty("ALPX", m["alpha_T"]);
}

// Its springs are eight-chain ones, which are neo-Hookean if their chains have very many links. It creeps at
// the rate sqrt(3/2) times ours, under the norm of the deviatoric stress, which is q / sqrt(3/2).
void NetworkCommands(ApdlCard& card) {
  constexpr double kManyLinks = 1e6;
  CardMaterial& m = card.material();
  if (m.law() != "neo_hooke" || m.options().networks > 1)
    m.Refuse(
        "has one network, and none with this energy. The nearest laws are neo_hooke with one network, and " +
        m.law() + " with a Prony series");
  const NetworkConstants network = NetworkOf(1, m);
  card.AddTable(
      "BB", 0, "ISO",
      {(1 - network.fraction) * m.ShearModulus(), kManyLinks, network.fraction * m.ShearModulus(), kManyLinks,
       network.factor * std::pow(1.5, (network.m + 1) / 2), network.c, network.m, network.xi});
  card.AddTable("BB", 0, "PVOL", {1 / m["K"]});
}

void AddPartCards(DynaDeck& deck) {
  CardMaterial& m = deck.material();
  if (m.relaxes() || m.softens())
    m.Refuse("relaxes and softens a rubber in ways of its own. The nearest laws are " + m.law() +
             " without that, and linear_viscoelastic");
  WritesShift(false, m);
  if (!Expands(m)) return;
  m.Note("Set PID to the part's number.");
  deck.AddKeyword("*MAT_ADD_THERMAL_EXPANSION");
  deck.AddCard({{"PID", DynaDeck::kId}, {"LCID", 0}, {"MULT", m["alpha_T"]}});
}

FebioPart WithParts(FebioPart law, CardMaterial& material) {
  CardMaterial& m = material;
  if (m.softens() || m.options().networks > 0)
    m.Refuse("has neither this softening nor these networks. The nearest law is " + m.law() +
             " with a Prony series");
  if (m.options().temperature.expands) m.Refuse("has no thermal expansion. Fit the law without alpha_T");
  WritesShift(false, m);
  if (m.options().prony == 0) return law;
  if (!m.splits())
    m.Refuse("relaxes the whole stress of such a law. The nearest law is ogden with a Prony series");
  FebioPart series{"uncoupled viscoelastic"};
  // The volume belongs to the outermost material.
  const auto of_volume = std::ranges::find(law.values, "k", [](const auto& value) { return value.first; });
  series.values.assign(of_volume, law.values.end());
  law.values.erase(of_volume, law.values.end());
  double lasting = 1;
  for (int i = 1; const auto& [fraction, time] : HereditaryTerms(kMostTermsOfFebio, m)) {
    const std::string n = std::to_string(i++);
    series.values.insert(series.values.end(), {{"g" + n, fraction}, {"t" + n, time}});
    lasting -= fraction;
  }
  series.values.emplace_back("g0", lasting);
  series.parts.push_back(law.As("elastic"));
  return series;
}

}  // namespace matident
