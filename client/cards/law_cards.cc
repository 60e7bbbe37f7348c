#include "client/cards/law_cards.h"

#include <algorithm>
#include <map>

#include "all_cards.h"

namespace matident {

LawCards CardsOfLaw(const std::string& law) {
  static const std::map<std::string, LawCards> cards = AllCards();
  return cards.at(law);
}

std::vector<std::string> NearestLaws(const LawInfo& law) {
  const bool splits = std::ranges::count(law.parameters, "K", &ParameterInfo::name) > 0;
  const bool sheet = std::ranges::count(law.parameters, kAngle, &ParameterInfo::dimension) > 0;
  if (law.yields && sheet) return {"hill", "von_mises"};
  if (law.yields) return {"von_mises", "isotropic_elastic"};
  if (!law.finite) return {"isotropic_elastic"};
  if (splits && !law.isotropic) return {"fibre_reinforced", "holzapfel_gasser_ogden", "yeoh"};
  if (splits) return {law.shear_modulus != nullptr ? "yeoh" : "ogden"};
  if (!law.isotropic) return {"orthotropic_elastic"};
  return {"ogden_foam", "holmes_mow"};
}

}  // namespace matident
