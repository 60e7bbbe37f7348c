#pragma once

#include <string>
#include <vector>

#include "core/material/law.h"

namespace matident {

std::vector<std::string> LawNames();
// `name` is one of LawNames(), or one of those in own_law.h.
LawInfo DescribeLaw(const std::string& name, const LawOptions& options);

// One form of one law, and all that follows from that. MakeMaterial makes it.
struct MaterialDescription {
  std::string law;
  LawOptions options;
  LawInfo info;
};

}  // namespace matident
