// The cards of elastic and linear viscoelastic laws.
#include <limits>

#include "client/cards/cards.h"
#include "client/cards/law_cards.h"

namespace matident {
namespace {

void HookeKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();
  card.Add("*ELASTIC", {m["E"], m["nu"]});
}

// CalculiX applies Hooke's law to Green's strain, where Abaqus has a rate form.
template <void (&kAddLaw)(KeywordCard&)>
void InGreenStrain(KeywordCard& card) {
  card.material().Note("It needs *STEP, NLGEOM.");
  kAddLaw(card);
}

void HookeCommands(ApdlCard& card) { card.AddHooke(card.material()["E"]); }

FebioPart HookePart(CardMaterial& m) { return {"isotropic elastic", {{"E", m["E"]}, {"v", m["nu"]}}}; }

template <FebioPart (&kMakePart)(CardMaterial&)>
FebioPart ForSmallStrain(CardMaterial& m) {
  m.Note("The fit is for small strain. FEBio applies the law to Green's strain.");
  return kMakePart(m);
}

FebioPart NeoHookeanPart(CardMaterial& m) { return {"neo-Hookean", {{"E", m["E"]}, {"v", m["nu"]}}}; }

void OrthotropyKeywords(KeywordCard& card) {
  const auto c = card.material().EngineeringConstants();
  card.Add("*ELASTIC, TYPE=ENGINEERING CONSTANTS",
           {c.e1, c.e2, c.e3, c.nu12, c.nu13, c.nu23, c.g12, c.g13, c.g23});
}

void LaminaKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();

  if (m.Has("E3")) return OrthotropyKeywords(card);
  m.NoteAxes();
  std::vector<double> constants = {m["E1"], m["E2"], m["nu12"], m["G12"]};
  if (m.Has("G13") || m.Has("G23")) constants.insert(constants.end(), {m["G13"], m["G23"]});
  if (constants.size() == 4) m.Note("It is for plane stress. Shells need G13 and G23 too.");
  card.Add("*ELASTIC, TYPE=LAMINA", constants);
}

void OrthotropyCommands(ApdlCard& card) {
  const auto c = card.material().EngineeringConstants();
  for (const auto& [label, value] : {std::pair{"EX", c.e1},
                                     {"EY", c.e2},
                                     {"EZ", c.e3},
                                     {"PRXY", c.nu12},
                                     {"PRYZ", c.nu23},
                                     {"PRXZ", c.nu13},
                                     {"GXY", c.g12},
                                     {"GYZ", c.g23},
                                     {"GXZ", c.g13}})
    card.AddProperty(label, value);
}

FebioPart OrthotropyPart(CardMaterial& m) {
  const auto c = m.EngineeringConstants();
  return {"orthotropic elastic",
          {{"E1", c.e1},
           {"E2", c.e2},
           {"E3", c.e3},
           {"G12", c.g12},
           {"G23", c.g23},
           {"G31", c.g13},
           {"v12", c.nu12},
           {"v23", c.nu23},
           {"v31", c.nu13 * c.e3 / c.e1}}};
}

void PronyKeywords(KeywordCard& card) {
  CardMaterial& m = card.material();

  const auto [instantaneous, terms] = m.Prony(std::numeric_limits<int>::max());
  card.Add("*ELASTIC, MODULI=INSTANTANEOUS", {instantaneous, m["nu"]});
  card.Add("*VISCOELASTIC, TIME=PRONY");
  for (const auto& [fraction, time] : terms) card.AddLine({fraction, fraction, time});
}

void PronyCommands(ApdlCard& card) {
  const auto [instantaneous, terms] = card.material().Prony(kMostTermsOfAnsys);
  card.AddHooke(instantaneous);
  std::vector<double> values;
  for (const auto& term : terms) values.insert(values.end(), term.begin(), term.end());
  for (const char* part : {"SHEAR", "BULK"}) card.AddTable("PRONY", terms.size(), part, values);
}

FebioPart PronyPart(CardMaterial& m) {
  const auto [instantaneous, terms] = m.Prony(kMostTermsOfFebio);
  FebioPart part{"viscoelastic", {{"g0", m["E_inf"] / instantaneous}}};
  for (int i = 1; const auto& [fraction, time] : terms) {
    const std::string n = std::to_string(i++);
    part.values.insert(part.values.end(), {{"g" + n, fraction}, {"t" + n, time}});
  }
  part.parts.push_back(FebioPart{"isotropic elastic", {{"E", instantaneous}, {"v", m["nu"]}}}.As("elastic"));
  return part;
}

void HookeDeck(DynaDeck& deck) {
  CardMaterial& m = deck.material();
  deck.AddMaterial("ELASTIC", {{"E", m["E"]}, {"PR", m["nu"]}});
}

// LS-DYNA takes the minor Poisson ratios, and applies the law to Green's strain.
void AddOrthotropy(const CardMaterial::Orthotropy& c, DynaDeck& deck) {
  deck.AddMaterial("ORTHOTROPIC_ELASTIC", {{"EA", c.e1},
                                           {"EB", c.e2},
                                           {"EC", c.e3},
                                           {"PRBA", c.nu12 * c.e2 / c.e1},
                                           {"PRCA", c.nu13 * c.e3 / c.e1},
                                           {"PRCB", c.nu23 * c.e3 / c.e2}});
  deck.AddCard({{"GAB", c.g12}, {"GBC", c.g23}, {"GCA", c.g13}, {"AOPT", 0}});
  deck.AddCard({{"XP", 0}});
  deck.AddCard({{"V1", 0}});
}

void OrthotropyDeck(DynaDeck& deck) { AddOrthotropy(deck.material().EngineeringConstants(), deck); }

void StVenantKirchhoffDeck(DynaDeck& deck) {
  const double e = deck.material()["E"], nu = deck.material()["nu"], g = e / (2 + 2 * nu);
  AddOrthotropy({e, e, e, nu, nu, nu, g, g, g}, deck);
}

// Its terms are moduli with rates of decay, and what never relaxes is a term with the rate 0.
void PronyDeck(DynaDeck& deck) {
  CardMaterial& m = deck.material();
  const auto [instantaneous, terms] = m.Prony(kMostTermsOfDyna);
  const double shear = instantaneous / (2 + 2 * m["nu"]), bulk = instantaneous / (3 - 6 * m["nu"]);
  deck.AddMaterial("GENERAL_VISCOELASTIC", {{"BULK", bulk}});
  deck.AddCard({{"", 0}});
  const auto add_term = [&](double fraction, double rate) {
    deck.AddCard({{"GI", fraction * shear}, {"BETAI", rate}, {"KI", fraction * bulk}, {"BETAKI", rate}});
  };
  add_term(m["E_inf"] / instantaneous, 0);
  for (const auto& [fraction, time] : terms) add_term(fraction, 1 / time);
}

}  // namespace

LawCards IsotropicElasticCards() {
  return {.abaqus = HookeKeywords,
          .calculix = HookeKeywords,
          .ansys = HookeCommands,
          .febio = ForSmallStrain<HookePart>,
          .lsdyna = HookeDeck};
}

LawCards OrthotropicElasticCards() {
  return {.abaqus = LaminaKeywords,
          .calculix = OrthotropyKeywords,
          .ansys = OrthotropyCommands,
          .febio = ForSmallStrain<OrthotropyPart>,
          .lsdyna = OrthotropyDeck};
}

LawCards LinearViscoelasticCards() {
  return {.abaqus = PronyKeywords,
          .calculix = nullptr,
          .ansys = PronyCommands,
          .febio = ForSmallStrain<PronyPart>,
          .lsdyna = PronyDeck};
}

LawCards StVenantKirchhoffCards() {
  return {.abaqus = nullptr,
          .calculix = InGreenStrain<HookeKeywords>,
          .ansys = nullptr,
          .febio = HookePart,
          .lsdyna = StVenantKirchhoffDeck};
}

LawCards TransverselyIsotropicCards() {
  return {.abaqus = nullptr,
          .calculix = InGreenStrain<OrthotropyKeywords>,
          .ansys = nullptr,
          .febio = OrthotropyPart,
          .lsdyna = OrthotropyDeck};
}

LawCards CompressibleNeoHookeCards() {
  return {
      .abaqus = nullptr, .calculix = nullptr, .ansys = nullptr, .febio = NeoHookeanPart, .lsdyna = nullptr};
}

}  // namespace matident
