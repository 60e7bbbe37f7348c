#pragma once

#include "core/base/matrix.h"

namespace matident {

// gradient . d + d . hessian d / 2
struct Quadratic {
  Matrix hessian;  // Positive semi-definite.
  Vector gradient;

  // |residuals + jacobian d|^2 / 2, less its value at d = 0.
  static Quadratic Of(const Matrix& jacobian, const Vector& residuals);
  double operator()(const Vector& d) const;
};

// The exact minimum within the bounds, by Lawson and Hanson's active sets. With lower bounds of 0 it is
// non-negative least squares. The search begins at `start`, moved into the bounds.
Vector BoxMinimum(const Quadratic& cost, const Vector& lower, const Vector& upper, const Vector& start);

}  // namespace matident
