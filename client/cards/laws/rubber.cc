// The cards of rubber.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "client/cards/law_cards.h"

namespace matident {
namespace {

void NeoHookeKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  card.AddEnergy("NEO HOOKE", {m["c10"]});
}

void NeoHookeCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  card.AddTable("HYPER", 0, "NEO", {2 * m["c10"], m.Compressibility()});
}

FebioPart NeoHookePart(CardMaterial& m) {
  return WithVolume({"Mooney-Rivlin", {{"c1", m["c10"]}, {"c2", 0}}}, m);
}

void MooneyRivlinKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  card.AddEnergy("MOONEY-RIVLIN", {m["c10"], m["c01"]});
}

void MooneyRivlinCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  card.AddTable("HYPER", 2, "MOONEY", {m["c10"], m["c01"], m.Compressibility()});
}

FebioPart MooneyRivlinPart(CardMaterial& m) {
  return WithVolume({"Mooney-Rivlin", {{"c1", m["c10"]}, {"c2", m["c01"]}}}, m);
}

void YeohKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  card.AddEnergy("YEOH", {m["c10"], m["c20"], m["c30"]}, 3);
}

void YeohCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  card.AddTable("HYPER", 3, "YEOH", {m["c10"], m["c20"], m["c30"], m.Compressibility(), 0, 0});
}

// FEBio's code has dW/dI = c1 + c2 (I - 3) + c3 (I - 3)^2, without the factors that its manual implies.
FebioPart YeohPart(CardMaterial& m) {
  m.Note(
      "c2 is 2 c20 and c3 is 3 c30, since FEBio 4.4 to 4.11 leave those factors out of the stress, against "
      "their manual. In another version, try the card on one element first.");
  return WithVolume({"Yeoh", {{"c1", m["c10"]}, {"c2", 2 * m["c20"]}, {"c3", 3 * m["c30"]}}}, m);
}

void ArrudaBoyceKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  card.AddEnergy("ARRUDA-BOYCE", {m["mu"], m["lambda_m"]});
}

void ArrudaBoyceCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  card.AddTable("HYPER", 0, "BOYCE", {m["mu"], m["lambda_m"], m.Compressibility()});
}

FebioPart ArrudaBoycePart(CardMaterial& m) {
  m.Refuse("weighs the series of arruda_boyce in a way of its own");
}

void GentCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  card.AddTable("HYPER", 0, "GENT", {m["mu"], m["Jm"], m.Compressibility()});
}

FebioPart GentPart(CardMaterial& m) {
  return WithVolume({"Gent", {{"G", m["mu"]}, {"Jm", m["Jm"]}}}, m, VolumeEnergy::kLogarithmic);
}

void OgdenKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  const int terms = m.Count("alpha", card.abaqus() ? 6 : 3, "terms of Ogden's law");
  std::vector<double> values;
  for (int i = 1; i <= terms; ++i)
    values.insert(values.end(), {m["G" + std::to_string(i)], m["alpha" + std::to_string(i)]});
  card.AddEnergy(fmt::format("OGDEN, N={}", terms), values, terms);
}

// A term is mu / alpha (l1^alpha + ...), as Ogden wrote it.
void OgdenCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  const int terms = m.Count("alpha", 9, "terms of Ogden's law");
  std::vector<double> values;
  for (int i = 1; i <= terms; ++i) {
    const double alpha = m["alpha" + std::to_string(i)];
    values.insert(values.end(), {2 * m["G" + std::to_string(i)] / alpha, alpha});
  }
  values.push_back(m.Compressibility());
  values.insert(values.end(), terms - 1, 0);
  card.AddTable("HYPER", terms, "OGDEN", values);
}

// A term is c / m^2 (l1^m + ...).
FebioPart OgdenPart(CardMaterial& m) {
  FebioPart part{"Ogden"};
  for (int i = 1; i <= m.Count("alpha", 6, "terms of Ogden's law"); ++i) {
    const std::string n = std::to_string(i);
    part.values.insert(part.values.end(), {{"c" + n, 2 * m["G" + n]}, {"m" + n, m["alpha" + n]}});
  }
  return WithVolume(part, m);
}

// In the order of the law's table, which is that of Abaqus and Ansys too.
std::vector<double> PolynomialTerms(CardMaterial& m) {
  std::vector<double> values;
  for (int order = 1; order <= m.options().terms; ++order) {
    for (int j = 0; j <= order; ++j) values.push_back(m[fmt::format("c{}{}", order - j, j)]);
  }
  return values;
}

void PolynomialKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  const int order = m.options().terms, most = card.abaqus() ? 6 : 3;
  if (order > most) m.Refuse(fmt::format("takes a polynomial of the order {} at most", most));
  card.AddEnergy(fmt::format("POLYNOMIAL, N={}", order), PolynomialTerms(m), order);
}

void PolynomialCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  std::vector<double> values = PolynomialTerms(m);
  values.push_back(m.Compressibility());
  values.insert(values.end(), m.options().terms - 1, 0);
  card.AddTable("HYPER", m.options().terms, "POLY", values);
}

// LS-DYNA's rubbers take their bulk modulus from Poisson's ratio at rest, and none is incompressible.
double PoissonRatioFor(double shear, CardMaterial& m) {
  constexpr double kNearlyIncompressible = 0.4995;
  if (m.Has("K")) return (3 * m["K"] - 2 * shear) / (6 * m["K"] + 2 * shear);
  m.Note(fmt::format("The fit is incompressible, for which PR = {} stands in.", kNearlyIncompressible));
  return kNearlyIncompressible;
}

void PolynomialDeck(DynaDeck& deck) {
  CardMaterial& m = deck.material();
  const auto term = [&](const char* name) { return m.FitHas(name) ? m[name] : 0; };
  deck.AddMaterial("HYPERELASTIC_RUBBER",
                   {{"PR", PoissonRatioFor(2 * (term("c10") + term("c01")), m)}, {"N", 0}});
  deck.AddCard({{"C10", term("c10")},
                {"C01", term("c01")},
                {"C11", term("c11")},
                {"C20", term("c20")},
                {"C02", term("c02")},
                {"C30", term("c30")}});
}

void GeneralPolynomialDeck(DynaDeck& deck) {
  // After those of the second order, it has only c30.
  constexpr std::ptrdiff_t kTaken = 6;
  const std::vector<double> terms = PolynomialTerms(deck.material());
  if (std::any_of(terms.begin() + std::min(kTaken, std::ssize(terms)), terms.end(),
                  [](double term) { return term != 0; }))
    deck.material().Refuse("has no term beyond the second order but c30. Leave those out");
  PolynomialDeck(deck);
}

// A term is mu / alpha (l1^alpha + ...), as Ogden wrote it.
void OgdenDeck(DynaDeck& deck) {
  constexpr std::array kModuli = {"MU1", "MU2", "MU3", "MU4", "MU5", "MU6", "MU7", "MU8"};
  constexpr std::array kPowers = {"ALPHA1", "ALPHA2", "ALPHA3", "ALPHA4",
                                  "ALPHA5", "ALPHA6", "ALPHA7", "ALPHA8"};
  CardMaterial& m = deck.material();
  std::vector<DynaDeck::Field> moduli, powers;
  double shear = 0;
  for (int i = 0; i < m.Count("alpha", kModuli.size(), "terms of Ogden's law"); ++i) {
    const double own = m["G" + std::to_string(i + 1)], alpha = m["alpha" + std::to_string(i + 1)];
    moduli.push_back({kModuli.at(i), 2 * own / alpha});
    powers.push_back({kPowers.at(i), alpha});
    shear += own;
  }
  deck.AddMaterial("OGDEN_RUBBER", {{"PR", PoissonRatioFor(shear, m)}, {"N", 0}});
  deck.AddCard(moduli);
  deck.AddCard(powers);
}

// N is the number of links in a chain, which is the square of the locking stretch.
void ArrudaBoyceDeck(DynaDeck& deck) {
  CardMaterial& m = deck.material();
  deck.AddMaterial("ARRUDA_BOYCE_RUBBER",
                   {{"K", m["K"]}, {"G", m["mu"]}, {"N", m["lambda_m"] * m["lambda_m"]}});
  deck.AddCard({{"LCID", 0}});
}

}  // namespace

LawCards NeoHookeCards() {
  return {.abaqus = NeoHookeKeywords,
          .calculix = NeoHookeKeywords,
          .ansys = NeoHookeCommands,
          .febio = NeoHookePart,
          .lsdyna = PolynomialDeck};
}

LawCards MooneyRivlinCards() {
  return {.abaqus = MooneyRivlinKeywords,
          .calculix = MooneyRivlinKeywords,
          .ansys = MooneyRivlinCommands,
          .febio = MooneyRivlinPart,
          .lsdyna = PolynomialDeck};
}

LawCards YeohCards() {
  return {.abaqus = YeohKeywords,
          .calculix = YeohKeywords,
          .ansys = YeohCommands,
          .febio = YeohPart,
          .lsdyna = PolynomialDeck};
}

LawCards ArrudaBoyceCards() {
  return {.abaqus = ArrudaBoyceKeywords,
          .calculix = ArrudaBoyceKeywords,
          .ansys = ArrudaBoyceCommands,
          .febio = ArrudaBoycePart,
          .lsdyna = ArrudaBoyceDeck};
}

LawCards OgdenCards() {
  return {.abaqus = OgdenKeywords,
          .calculix = OgdenKeywords,
          .ansys = OgdenCommands,
          .febio = OgdenPart,
          .lsdyna = OgdenDeck};
}

LawCards GentCards() {
  return {
      .abaqus = nullptr, .calculix = nullptr, .ansys = GentCommands, .febio = GentPart, .lsdyna = nullptr};
}

LawCards PolynomialCards() {
  return {.abaqus = PolynomialKeywords,
          .calculix = PolynomialKeywords,
          .ansys = PolynomialCommands,
          .febio = nullptr,
          .lsdyna = GeneralPolynomialDeck};
}

LawCards HartmannNeffCards() {
  return {.abaqus = nullptr, .calculix = nullptr, .ansys = nullptr, .febio = nullptr, .lsdyna = nullptr};
}

}  // namespace matident
