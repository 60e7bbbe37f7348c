#include "client/cards/febio_card.h"

#include <fmt/core.h>

#include "client/cards/cards.h"
#include "client/cards/laws/parts.h"

namespace matident {
namespace {

FebioPart FebioMixture(CardMaterial& m, const FebioPart& solid) {
  if (m["n0"] >= 1) m.Refuse("needs a porosity n0 below 1");
  if (m.Has("K")) m.Refuse("takes no rubber with a bulk modulus as the solid of a mixture");
  FebioPart flow{"perm-const-iso", {{"perm", m["K0"]}}};
  if (m.permeability() == v1::PERMEABILITY_HOLMES_MOW)
    flow = {"perm-Holmes-Mow", {{"perm", m["K0"]}, {"M", m["M"]}, {"alpha", m["alpha"]}}};
  return {"biphasic", {{"phi0", 1 - m["n0"]}}, {solid.As("solid"), flow.As("permeability")}};
}

}  // namespace

FebioPart WithVolume(FebioPart part, CardMaterial& material, VolumeEnergy energy) {
  part.values.insert(part.values.end(), {{"k", material["K"]}, {"pressure_model", static_cast<int>(energy)}});
  return part;
}

std::string FebioPart::Xml(const std::string& attributes, const std::string& indent) const {
  std::string text = fmt::format("{}<{} {}type=\"{}\">\n", indent, tag, attributes, type);
  for (const auto& [name, value] : values)
    text += fmt::format("{0}  <{1}>{2}</{1}>\n", indent, name, CardNumber(value));
  for (const FebioPart& part : parts) text += part.Xml("", indent + "  ");
  return text + indent + "</" + tag + ">\n";
}

std::string FebioCard(CardMaterial& material) {
  const v1::Permeability flow = material.permeability().value_or(v1::PERMEABILITY_HOLMES_MOW);
  if (flow != v1::PERMEABILITY_HOLMES_MOW && flow != v1::PERMEABILITY_CONSTANT_SPATIAL)
    material.Refuse(
        "has no permeability that refers to the undeformed body. Fit with 'permeability: holmes_mow' or "
        "'constant_spatial'");
  FebioPart part = WithParts(WriterOf(&LawCards::febio, material)(material), material);
  if (material.ValueOr("rho", 0) > 0) part.values.insert(part.values.begin(), {"density", material["rho"]});
  if (material.permeability()) part = FebioMixture(material, part);
  return "<!--\n" + material.Comments("  ") + "-->\n" +
         part.Xml(fmt::format(R"(id="1" name="{}" )", material.name()), "");
}

}  // namespace matident
