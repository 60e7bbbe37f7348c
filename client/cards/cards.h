// Each writes the material in one solver's own terms, or refuses it. docs/cards.md has the conventions.
#pragma once

#include <string>

#include "client/cards/card_material.h"

namespace matident {

std::string AbaqusCard(CardMaterial& material);
std::string CalculixCard(CardMaterial& material);
std::string FebioCard(CardMaterial& material);
std::string AnsysCard(CardMaterial& material);
std::string DynaCard(CardMaterial& material);

}  // namespace matident
