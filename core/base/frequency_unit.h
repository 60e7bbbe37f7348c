#pragma once

#include <numbers>

#include "core/base/units.h"

namespace matident {

// The size of a unit of frequency. Nothing for "1/s", which is written for both cycles and radians.
inline std::optional<double> RadiansPerSecondOf(const std::string& name) {
  const Unit unit = ParseUnit(name).value_or(Unit{});
  if (unit.dimension == kAngle / kTime) return unit.size * (std::numbers::pi / 180);
  const bool cycles =
      unit.dimension == kDimensionless / kTime && name.find_first_of("/-⁻") == std::string::npos;
  return cycles ? std::optional(unit.size * (2 * std::numbers::pi)) : std::nullopt;
}

}  // namespace matident
