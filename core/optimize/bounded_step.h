#pragma once

#include "core/base/matrix.h"

namespace matident {

// A step d that lowers |residual + jacobian d| within |d| <= radius and lower <= d <= upper, where
// lower <= 0 <= upper. It is the minimiser if no bound is met, and zero only at a stationary point.
Vector BoundedStep(const Matrix& jacobian, const Vector& residual, const Vector& lower, const Vector& upper,
                   double radius);

}  // namespace matident
