#pragma once

#include "core/estimate/error_bars/linearized.h"

namespace matident {

// How the estimates would move if the experiments had `other` models, such as the same on a finer mesh. It
// takes one run of each without sensitivities, and a Gauss-Newton step with the fit's own Jacobian:
//
//     shift = -H^-1 J' (other residuals - residuals)
//
// Nothing if one has no solution, or compares other values than its experiment does. Collective.
std::optional<Vector> ShiftUnderOtherModels(Linearized& fit, const std::function<Experiment(size_t)>& other);

}  // namespace matident
