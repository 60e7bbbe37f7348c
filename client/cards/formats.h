// What a fit can be exported as.
#pragma once

#include <span>

#include "client/cards/card_material.h"

namespace matident {

struct ExportFormat {
  const char* name;
  const char* solver;  // Null for the formats that fill a folder.
  std::string (*card)(CardMaterial&);
  const char* extension;
  uint32_t most_terms = 0;  // Of a Prony series, if it has a limit.
};

std::span<const ExportFormat> ExportFormats();
std::vector<std::string> FormatNames();
// Throws InputError.
const ExportFormat& FindFormat(const std::string& name);

}  // namespace matident
