#include "client/cards/dyna_card.h"

#include <fmt/core.h>

#include "client/cards/cards.h"
#include "client/cards/laws/parts.h"

namespace matident {
namespace {

// With as many digits as leave a blank before it.
std::string FieldNumber(double value) {
  constexpr size_t kWidth = 9;
  std::string text;
  for (int digits = kWidth; text.empty() || text.size() > kWidth; --digits) {
    text = fmt::format("{:.{}g}", value, digits);
    if (const size_t exponent = text.find('e'); exponent != std::string::npos && text[exponent + 2] == '0')
      text.erase(exponent + 2, 1);
  }
  return text;
}

}  // namespace

void DynaDeck::AddMaterial(const std::string& name, const std::vector<Field>& fields) {
  text_ += fmt::format("*MAT_{}_TITLE\n{}\n", name, material_.name());
  const double density = material_.ValueOr("rho", 0);
  if (density == 0)
    material_.Note("RO is 0, since the fit has no density. Fill it in, or give --assume rho=VALUE.");
  std::vector<Field> all = {{"MID", kId}, {"RO", density}};
  all.insert(all.end(), fields.begin(), fields.end());
  AddCard(all);
}

void DynaDeck::AddCard(const std::vector<Field>& fields) {
  std::string names, values;
  for (const auto& [name, value] : fields) {
    names += fmt::format("{:>10}", name);
    values += fmt::format("{:>10}", *name == 0 ? "" : FieldNumber(value));
  }
  text_ += fmt::format("${}\n{}\n", names.substr(1), values);
}

// LS-DYNA replaces a material's curve by LCINT even points: by default 100, which would cut off its bend.
void DynaDeck::AddFlowCurve() {
  constexpr double kEvenPoints = 20001;
  std::vector<std::array<double, 2>> curve = material_.FlowCurve();
  if (curve.size() == 1) curve.push_back({1, curve[0][1]});
  AddKeyword("*DEFINE_CURVE");
  AddCard({{"LCID", kId},
           {"SIDR", 0},
           {"SFA", 1},
           {"SFO", 1},
           {"OFFA", 0},
           {"OFFO", 0},
           {"DATTYP", 0},
           {"LCINT", kEvenPoints}});
  text_ += fmt::format("${:>19}{:>20}\n", "plastic strain", "true stress");
  for (const auto& [strain, stress] : curve)
    text_ += fmt::format("{:>20}{:>20}\n", CardNumber(strain), CardNumber(stress));
}

std::string DynaCard(CardMaterial& material) {
  if (material.permeability()) material.Refuse("has no mixture with this permeability at finite strain");
  const auto add_law = WriterOf(&LawCards::lsdyna, material);
  DynaDeck deck(material);
  add_law(deck);
  AddPartCards(deck);
  material.Note("The material, and any curve or equation of state, has the number 1.");
  return "*KEYWORD\n" + material.Comments("$ ") + deck.text() + "*END\n";
}

}  // namespace matident
