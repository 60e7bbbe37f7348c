#pragma once

#include "core/job/procedures/reduction.h"

namespace matident {

// Finds the landmarks and the standard values of a tensile test, and the rows that a law is to follow: up to
// the peak force for a point, and up to the fracture for a specimen that can neck. Throws InputError.
void ReadTensileTest(const ExperimentContext& context, Reduction& reduction);

}  // namespace matident
