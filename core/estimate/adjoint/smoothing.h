#pragma once

#include "core/estimate/adjoint/adjoint_fit.h"

namespace matident {

// About the inverse of a fit's Hessian in relative changes, at the point that it has surveyed. The scalars
// and the smoothest shapes of each field have the curvature that the survey found. Rougher shapes have that
// of the penalty, and as much from the data as the roughest that were surveyed.
std::function<Vector(const Vector&)> SmoothingOf(AdjointFit& fit, const Vector& x,
                                                 const Linearization& survey);

}  // namespace matident
