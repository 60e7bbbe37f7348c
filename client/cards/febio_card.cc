#include "client/cards/febio_card.h"

#include <fmt/core.h>

#include "client/cards/cards.h"
#include "client/cards/law_cards.h"

namespace matident {
namespace {

// FEBio's permeabilities are those of the deformed body, as only Holmes and Mow's is here.
FebioPart FebioMixture(CardMaterial& m, const FebioPart& solid) {
  if (m["n0"] >= 1) m.Refuse("needs a porosity n0 below 1");
  if (m.Has("K")) m.Refuse("takes no rubber with a bulk modulus as the solid of a mixture");
  const FebioPart flow{"perm-Holmes-Mow", {{"perm", m["K0"]}, {"M", m["M"]}, {"alpha", m["alpha"]}}};
  return {"biphasic", {{"phi0", 1 - m["n0"]}}, {solid.As("solid"), flow.As("permeability")}};
}

}  // namespace

std::string FebioPart::Xml(const std::string& attributes, const std::string& indent) const {
  std::string text = fmt::format("{}<{} {}type=\"{}\">\n", indent, tag, attributes, type);
  for (const auto& [name, value] : values)
    text += fmt::format("{0}  <{1}>{2}</{1}>\n", indent, name, CardNumber(value));
  for (const FebioPart& part : parts) text += part.Xml("", indent + "  ");
  return text + indent + "</" + tag + ">\n";
}

std::string FebioCard(CardMaterial& material) {
  if (material.permeability().value_or(v1::PERMEABILITY_HOLMES_MOW) != v1::PERMEABILITY_HOLMES_MOW)
    material.Refuse(
        "has no permeability that refers to the undeformed body. Fit with 'permeability: holmes_mow'");
  const auto make_solid = CardsOfLaw(material.law()).febio;
  if (make_solid == nullptr) material.RefuseLaw();
  FebioPart part = make_solid(material);
  if (material.ValueOr("rho", 0) > 0) part.values.insert(part.values.begin(), {"density", material["rho"]});
  if (material.permeability()) part = FebioMixture(material, part);
  return "<!--\n" + material.Comments("  ") + "-->\n" +
         part.Xml(fmt::format(R"(id="1" name="{}" )", material.name()), "");
}

}  // namespace matident
