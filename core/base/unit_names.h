// The names of single units, in the spellings of labs.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/base/units.h"

namespace matident {

// One that labs use. Letter case is free where it tells nothing.
std::optional<Unit> FindCommonUnit(std::string_view name);
// That, or any SI prefix before a unit that takes one.
std::optional<Unit> FindUnit(std::string_view name);
// The usual name of a common unit. Empty if there is none of this size.
std::string NameOfUnit(const Unit& unit);

}  // namespace matident
