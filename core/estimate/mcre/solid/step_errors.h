#pragma once

#include "core/estimate/mcre/solid/solid_reconstruction.h"

namespace matident {

// The error that each time step of a body at rest until `begin` makes, relative to the stress. Each is tried
// in two halves, with the mean of the displacements at its middle. What counts is how the imbalance changes
// at its end and, for a law that feels the rate, how far that at the middle is off the mean. Collective.
std::vector<double> StepErrors(const SolidSolution& solution, double begin);

}  // namespace matident
