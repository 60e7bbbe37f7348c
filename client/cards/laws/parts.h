// The cards of what a law may have beside its own: a Prony series on an energy, softening, networks, and the
// effects of temperature. Each function refuses what its solver lacks.
#pragma once

#include "client/cards/law_cards.h"

namespace matident {

// They follow the law's own.
void AddPartKeywords(KeywordCard& card);
void AddPartCommands(ApdlCard& card);
void AddPartCards(DynaDeck& deck);
FebioPart WithParts(FebioPart law, CardMaterial& material);

// In place of the law's own, since Ansys has networks only as one law with their energy.
void NetworkCommands(ApdlCard& card);

}  // namespace matident
