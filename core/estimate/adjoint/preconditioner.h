#pragma once

#include "core/estimate/adjoint/adjoint_fit.h"

namespace matident {

// Approximates the inverse of a fit's Hessian in relative changes at x, where LinearizeInModes has given
// `model`. With the modes V and the nodes' masses M:
//
//     inverse = V (J'J + damping I)^-1 V' + P (penalty's Hessian + curvature M)^-1 P',     P = I - V V' M
//
// So the scalars and the modes have their Gauss-Newton curvature. The rougher shapes have that of the
// penalty, and as much from the data as the roughest modes.
std::function<Vector(const Vector&)> MakePreconditioner(AdjointFit& fit, const Vector& x,
                                                        const Linearization& model,
                                                        const PreconditionerOptions& options);

}  // namespace matident
