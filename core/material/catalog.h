#pragma once

#include <string>
#include <vector>

#include "core/material/law.h"

namespace matident {

std::vector<std::string> LawNames();
// `name` is one of LawNames().
LawInfo DescribeLaw(const std::string& name, const LawOptions& options);

}  // namespace matident
