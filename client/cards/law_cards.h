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

// Laws of the same kind that more solvers have, with the likest first.
std::vector<std::string> NearestLaws(const LawInfo& law);

// One solver's writer for the material's law. It refuses a law that the solver lacks, and names the nearest
// it has.
template <typename Writer>
Writer WriterOf(Required<Writer> LawCards::*solver, const CardMaterial& material) {
  material.RequireUsualParts();
  const auto writer_of = [&](const std::string& law) -> Writer { return CardsOfLaw(law).*solver; };
  if (const Writer own = writer_of(material.law())) return own;
  std::string advice;
  for (const std::string& law : NearestLaws(material.info())) {
    if (advice.empty() && writer_of(law) != nullptr) advice = ". The nearest law that it has is " + law;
  }
  material.Refuse("has no law that equals " + material.law() + advice +
                  ". The format umat writes a routine for it");
}

}  // namespace matident
