// The cards of tissue and foam.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "client/cards/law_cards.h"
#include "core/base/text.h"

namespace matident {
namespace {

// Abaqus's families of fibres all have the same constants.
void AddFibreKeywords(const std::vector<double>& angles, const std::array<double, 3>& constants,
                      KeywordCard& card) {
  CardMaterial& m = card.material();
  std::vector<std::string> directions;
  for (const double angle : angles) {
    const double radians = angle * std::numbers::pi / 180;
    directions.push_back(fmt::format("({:.8f}, {:.8f}, 0)", std::cos(radians), std::sin(radians)));
  }
  m.Note(fmt::format("The section needs an *ORIENTATION with LOCAL DIRECTIONS={}: {}.", angles.size(),
                     Enumerate(directions, "and")));
  card.Add(fmt::format("*ANISOTROPIC HYPERELASTIC, HOLZAPFEL, LOCAL DIRECTIONS={}{}", angles.size(),
                       card.Moduli()),
           {m["c10"], m.Compressibility(), constants[0], constants[1], constants[2]});
}

void FibresKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  AddFibreKeywords({m["angle"], -m["angle"]}, {m["k1"], m["k2"], m["kappa"]}, card);
}

FebioPart FibresPart(CardMaterial& m) {
  const FebioPart part{"Holzapfel-Gasser-Ogden",
                       {{"c", 2 * m["c10"]},
                        {"k1", m["k1"]},
                        {"k2", m["k2"]},
                        {"kappa", std::min(m["kappa"], 1.0 / 3)},
                        {"gamma", m["angle"]}}};
  return WithVolume(part, m, VolumeEnergy::kLogarithmic);
}

void FamiliesKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  std::vector<double> angles;
  for (int i = 1; i <= m.Count("kf", 3, "families of fibres"); ++i) {
    const std::string n = std::to_string(i);
    if (m["kf" + n] != m["kf1"] || m["bf" + n] != m["bf1"] || m["kappa" + n] != m["kappa1"])
      m.Refuse("gives all families of fibres the same constants. The nearest law is holzapfel_gasser_ogden");
    angles.push_back(m["angle" + n]);
  }
  AddFibreKeywords(angles, {m["kf1"], m["bf1"], m["kappa1"]}, card);
}

// A family is ksi / (alpha beta) (exp(alpha e^beta) - 1).
FebioPart FamiliesPart(CardMaterial& m) {
  FebioPart mixture{"uncoupled solid mixture"};
  mixture.parts.push_back(FebioPart{"Mooney-Rivlin", {{"c1", m["c10"]}, {"c2", 0}}}.As("solid"));
  for (int i = 1; i <= m.options().terms; ++i) {
    const std::string n = std::to_string(i);
    if (m["kappa" + n] != 0)
      m.Refuse("has no single family with this dispersion. The nearest law is holzapfel_gasser_ogden");
    const FebioPart direction{"angles", {{"theta", m["angle" + n]}, {"phi", 90}}};
    mixture.parts.push_back({"fiber-exp-pow-uncoupled",
                             {{"ksi", m["kf" + n]}, {"alpha", m["bf" + n]}, {"beta", 2}},
                             {direction.As("fiber")},
                             "solid"});
  }
  return WithVolume(mixture, m, VolumeEnergy::kLogarithmic);
}

FebioPart VerondaWestmannPart(CardMaterial& m) {
  return WithVolume({"Veronda-Westmann", {{"c1", m["c1"]}, {"c2", m["c2"]}}}, m);
}

FebioPart HolmesMowPart(CardMaterial& m) {
  return {"Holmes-Mow", {{"E", m["E"]}, {"v", m["nu"]}, {"beta", m["b"]}}};
}

void FoamKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  const int terms = m.Count("alpha", card.abaqus() ? 6 : 3, "terms of a foam");
  std::vector<double> values;
  for (int i = 1; i <= terms; ++i)
    values.insert(values.end(), {m["G" + std::to_string(i)], m["alpha" + std::to_string(i)]});
  values.insert(values.end(), terms, m["nu"]);
  card.Add(fmt::format("*HYPERFOAM, N={}{}", terms, card.Moduli()), values);
}

// In Ansys and LS-DYNA, a term is mu / alpha (l1^alpha + ... + (J^(-n alpha) - 1) / n).
double VolumePowerOfFoam(CardMaterial& m) {
  // Both divide by it.
  constexpr double kLeast = 1e-6;
  return m["nu"] == 0 ? kLeast : m["nu"] / (1 - 2 * m["nu"]);
}

void FoamCommands(ApdlCard& card) {
  CardMaterial& m = card.material();
  const int terms = m.Count("alpha", 9, "terms of a foam");
  std::vector<double> values;
  for (int i = 1; i <= terms; ++i) {
    const double alpha = m["alpha" + std::to_string(i)];
    values.insert(values.end(), {2 * m["G" + std::to_string(i)] / alpha, alpha});
  }
  values.insert(values.end(), terms, VolumePowerOfFoam(m));
  card.AddTable("HYPER", terms, "FOAM", values);
}

void FoamDeck(DynaDeck& deck) {
  constexpr std::array kModuli = {"C1", "C2", "C3", "C4", "C5", "C6", "C7", "C8"};
  constexpr std::array kPowers = {"B1", "B2", "B3", "B4", "B5", "B6", "B7", "B8"};
  CardMaterial& m = deck.material();
  std::vector<DynaDeck::Field> moduli, powers;
  double shear = 0;
  for (int i = 0; i < m.Count("alpha", kModuli.size(), "terms of a foam"); ++i) {
    const double own = m["G" + std::to_string(i + 1)], alpha = m["alpha" + std::to_string(i + 1)];
    moduli.push_back({kModuli.at(i), 2 * own / alpha});
    powers.push_back({kPowers.at(i), alpha});
    shear += own;
  }
  const double power = VolumePowerOfFoam(m);
  deck.AddMaterial("HILL_FOAM", {{"K", 2 * shear * (1.0 / 3 + power)}, {"N", power}, {"MU", 0}, {"LCID", 0}});
  deck.AddCard(moduli);
  deck.AddCard(powers);
}

}  // namespace

LawCards HolzapfelGasserOgdenCards() {
  return {.abaqus = FibresKeywords,
          .calculix = nullptr,
          .ansys = nullptr,
          .febio = FibresPart,
          .lsdyna = nullptr};
}

LawCards FibreReinforcedCards() {
  return {.abaqus = FamiliesKeywords,
          .calculix = nullptr,
          .ansys = nullptr,
          .febio = FamiliesPart,
          .lsdyna = nullptr};
}

LawCards HolzapfelOgdenCards() {
  return {.abaqus = nullptr, .calculix = nullptr, .ansys = nullptr, .febio = nullptr, .lsdyna = nullptr};
}

LawCards FungDemirayCards() {
  return {.abaqus = nullptr, .calculix = nullptr, .ansys = nullptr, .febio = nullptr, .lsdyna = nullptr};
}

LawCards VerondaWestmannCards() {
  return {.abaqus = nullptr,
          .calculix = nullptr,
          .ansys = nullptr,
          .febio = VerondaWestmannPart,
          .lsdyna = nullptr};
}

LawCards HolmesMowCards() {
  return {
      .abaqus = nullptr, .calculix = nullptr, .ansys = nullptr, .febio = HolmesMowPart, .lsdyna = nullptr};
}

LawCards OgdenFoamCards() {
  return {.abaqus = FoamKeywords,
          .calculix = FoamKeywords,
          .ansys = FoamCommands,
          .febio = nullptr,
          .lsdyna = FoamDeck};
}

}  // namespace matident
