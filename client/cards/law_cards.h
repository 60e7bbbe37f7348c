#pragma once

#include <string>

#include "client/cards/ansys_card.h"
#include "client/cards/dyna_card.h"
#include "client/cards/febio_card.h"
#include "client/cards/keyword_card.h"
#include "core/base/required.h"

namespace matident {

// How each solver states one law. A solver that has no law equal to it has null.
struct LawCards {
  Required<void (*)(KeywordCard&)> abaqus, calculix;
  Required<void (*)(ApdlCard&)> ansys;
  Required<FebioPart (*)(CardMaterial&)> febio;
  Required<void (*)(DynaDeck&)> lsdyna;
};

// `law` is one of LawNames().
LawCards CardsOfLaw(const std::string& law);

}  // namespace matident
