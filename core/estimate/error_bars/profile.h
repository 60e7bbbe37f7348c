#pragma once

#include "core/estimate/error_bars/linearized.h"

namespace matident {

// Gives each loosely determined estimate the interval of its profile likelihood, if that differs from the one
// of its error bar. Collective.
void AddProfileIntervals(Linearized& fit, std::span<const Parameter> parameters, Outcome& outcome);

}  // namespace matident
