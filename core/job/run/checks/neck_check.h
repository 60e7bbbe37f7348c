#pragma once

#include "core/job/run/error_bars.h"

namespace matident {

// Once a specimen that yields at finite strain has passed its peak force, the strain gathers in a neck that
// the mesh may not resolve. So this runs the fitted model on a mesh of half the size. If the force then
// differs by more than its noise, it widens the error bars and returns a sentence that says so. Collective.
std::optional<std::string> CheckNeck(const JobFit& fit, Linearized& linearized, const SetupMaker& set_up,
                                     Outcome& outcome);

}  // namespace matident
