#pragma once

#include <optional>
#include <string>

#include "core/material/catalog.h"

namespace matident {

// The statements of the routine MI_LAW in driver.f, for a law in three dimensions. Nothing for one that
// searches for several unknowns at once, which cannot be traced.
std::optional<std::string> TraceLaw(const MaterialDescription& material);

}  // namespace matident
