#pragma once

#include "core/job/models/setup.h"

namespace matident {

// Gives the `spec` the temperatures of a free shift, and a start for each constant of its shift that has
// none. They come from laying the sweeps of neighbouring temperatures on each other. Throws InputError.
void StartShifts(const ResolvedJob& job, std::span<const ExperimentSetup> setups, v1::JobSpec& spec);

}  // namespace matident
