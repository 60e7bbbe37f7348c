#include "client/cards/law_cards.h"

#include <map>

#include "all_cards.h"

namespace matident {

LawCards CardsOfLaw(const std::string& law) {
  static const std::map<std::string, LawCards> cards = AllCards();
  return cards.at(law);
}

}  // namespace matident
