// An element of the Material section of FEBio 4.
#include <fmt/core.h>

#include <algorithm>

#include "client/cards/cards.h"
#include "core/base/text.h"

namespace matident {
namespace {

struct FebioPart {
  std::string type;
  std::vector<std::pair<std::string, double>> values;
  std::vector<FebioPart> parts;
  std::string tag = "material";

  FebioPart As(const std::string& role) const { return {type, values, parts, role}; }

  std::string Xml(const std::string& attributes, const std::string& indent) const {
    std::string text = fmt::format("{}<{} {}type=\"{}\">\n", indent, tag, attributes, type);
    for (const auto& [name, value] : values)
      text += fmt::format("{0}  <{1}>{2}</{1}>\n", indent, name, CardNumber(value));
    for (const FebioPart& part : parts) text += part.Xml("", indent + "  ");
    return text + indent + "</" + tag + ">\n";
  }
};

FebioPart FebioRubber(CardMaterial& m) {
  // FEBio's default for the volume's energy is K/2 (ln J)^2, which no law here has.
  constexpr double kQuadratic = 2, kLogarithmic = 3;
  const std::string& law = m.law();
  FebioPart part;
  if (law == "neo_hooke" || law == "mooney_rivlin") {
    part = {"Mooney-Rivlin", {{"c1", m["c10"]}, {"c2", law == "neo_hooke" ? 0 : m["c01"]}}};
  } else if (law == "yeoh") {
    // FEBio's code has dW/dI = c1 + c2 (I - 3) + c3 (I - 3)^2, without the factors that its manual implies.
    part = {"Yeoh", {{"c1", m["c10"]}, {"c2", 2 * m["c20"]}, {"c3", 3 * m["c30"]}}};
    m.Note(
        "c2 is 2 c20 and c3 is 3 c30, since FEBio 4.4 to 4.11 leave those factors out of the stress, against "
        "their manual. "
        "In another version, try the card on one element first.");
  } else if (law == "gent") {
    part = {"Gent", {{"G", m["mu"]}, {"Jm", m["Jm"]}}};
  } else if (law == "holzapfel_gasser_ogden") {
    part = {"Holzapfel-Gasser-Ogden",
            {{"c", 2 * m["c10"]},
             {"k1", m["k1"]},
             {"k2", m["k2"]},
             {"kappa", std::min(m["kappa"], 1.0 / 3)},
             {"gamma", m["angle"]}}};
  } else if (law == "ogden") {
    // A term is c / m^2 (l1^m + ...).
    part.type = "Ogden";
    for (int i = 1; i <= m.Count("alpha", 6, "terms of Ogden's law"); ++i) {
      const std::string n = std::to_string(i);
      part.values.insert(part.values.end(), {{"c" + n, 2 * m["G" + n]}, {"m" + n, m["alpha" + n]}});
    }
  } else if (law == "arruda_boyce") {
    m.Refuse("weighs the series of arruda_boyce in a way of its own");
  } else {
    m.RefuseLaw();
  }
  part.values.insert(
      part.values.end(),
      {{"k", m["K"]},
       {"pressure_model", law == "holzapfel_gasser_ogden" || law == "gent" ? kLogarithmic : kQuadratic}});
  return part;
}

FebioPart FebioSolid(CardMaterial& m) {
  const std::string& law = m.law();
  if (law == "isotropic_elastic" || law == "orthotropic_elastic" || law == "linear_viscoelastic")
    m.Note("The fit is for small strain. FEBio applies the law to Green's strain.");
  if (law == "isotropic_elastic" || law == "st_venant_kirchhoff")
    return {"isotropic elastic", {{"E", m["E"]}, {"v", m["nu"]}}};
  if (law == "compressible_neo_hooke") return {"neo-Hookean", {{"E", m["E"]}, {"v", m["nu"]}}};
  if (law == "orthotropic_elastic" || law == "transversely_isotropic") {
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
  if (law != "linear_viscoelastic") return FebioRubber(m);
  const auto [instantaneous, terms] = m.Prony(6);
  FebioPart part{"viscoelastic", {{"g0", m["E_inf"] / instantaneous}}};
  for (int i = 1; const auto& [share, time] : terms) {
    const std::string n = std::to_string(i++);
    part.values.insert(part.values.end(), {{"g" + n, share}, {"t" + n, time}});
  }
  part.parts.push_back(FebioPart{"isotropic elastic", {{"E", instantaneous}, {"v", m["nu"]}}}.As("elastic"));
  return part;
}

// FEBio's permeabilities are those of the deformed body, as only Holmes and Mow's is here.
FebioPart FebioMixture(CardMaterial& m, const FebioPart& solid) {
  if (m["n0"] >= 1) m.Refuse("needs a porosity n0 below 1");
  if (m.Has("K")) m.Refuse("takes no rubber with a bulk modulus as the solid of a mixture");
  const FebioPart flow{"perm-Holmes-Mow", {{"perm", m["K0"]}, {"M", m["M"]}, {"alpha", m["alpha"]}}};
  return {"biphasic", {{"phi0", 1 - m["n0"]}}, {solid.As("solid"), flow.As("permeability")}};
}

}  // namespace

std::string FebioCard(CardMaterial& material) {
  if (material.permeability().value_or(v1::PERMEABILITY_HOLMES_MOW) != v1::PERMEABILITY_HOLMES_MOW)
    material.Refuse(
        "has no permeability that refers to the undeformed body. Fit with 'permeability: holmes_mow'");
  FebioPart part = FebioSolid(material);
  if (material.ValueOr("rho", 0) > 0) part.values.insert(part.values.begin(), {"density", material["rho"]});
  if (material.permeability()) part = FebioMixture(material, part);
  return "<!--\n" + material.Comments("  ") + "-->\n" +
         part.Xml(fmt::format(R"(id="1" name="{}" )", material.name()), "");
}

}  // namespace matident
