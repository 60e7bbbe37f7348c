#pragma once

#include <span>

#include "core/estimate/integral/trajectory.h"
#include "core/job/models/setup.h"

namespace matident {

// Gives each residual that shows a fault the simple term that is most like it: a variable, its sign, its
// square, its cube, or its product with another. The parameters have taken up a part of any missing term, so
// only what lies beside their own effects is compared. That is a score test.
void ProposeTerms(std::span<const TermPlace> places, Trajectory& trajectory);

}  // namespace matident
