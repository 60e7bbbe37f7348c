// Each writes the material in one solver's own terms, or refuses it. docs/cards.md has the conventions.
#pragma once

#include <string>

#include "client/cards/card_material.h"

namespace matident {

// Of a Prony series. LS-DYNA takes one more for the modulus that is left in the end.
inline constexpr int kMostTermsOfFebio = 6, kMostTermsOfDyna = 17, kMostTermsOfAnsys = 100;

std::string AbaqusCard(CardMaterial& material);
std::string CalculixCard(CardMaterial& material);
std::string FebioCard(CardMaterial& material);
std::string AnsysCard(CardMaterial& material);
std::string DynaCard(CardMaterial& material);
// A routine for Abaqus in Fortran, with its card in its first lines.
std::string UmatCard(CardMaterial& material);

}  // namespace matident
