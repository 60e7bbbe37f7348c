#pragma once

#include "core/material/material.h"

namespace matident {

// Puts `material` under the temperature of each point's context. `table` describes its parameters, and those
// of the `law` follow them.
std::unique_ptr<Material> UnderTemperature(std::unique_ptr<Material> material,
                                           std::span<const ParameterInfo> table, TemperatureLaw law);

}  // namespace matident
