#pragma once

#include <functional>
#include <optional>

#include "core/optimize/trust_region.h"

namespace matident {

struct DescentProblem {
  // Nothing where the model has no solution. A gradient is asked for once, after the cost of the same point.
  std::function<std::optional<double>(const Vector&)> cost;
  std::function<std::optional<Vector>()> gradient;
  // About the inverse Hessian, times a vector.
  std::function<Vector(const Vector&)> smooth;
  Vector lower, upper;
  double variance = 1;  // As in Linearization.
};

// Goes from `x` along `direction`, within the bounds and no further than a change of 1, and backs off until
// the cost has fallen by a share of what the `gradient` promises. False if it never does.
bool SearchLine(const DescentProblem& problem, const Vector& gradient, const Vector& direction, Vector& x,
                double& cost);

// BFGS with a limited memory, projected on the bounds. The variables are relative changes. Nothing if the
// start has no solution.
std::optional<SearchSummary> MinimizeByLbfgs(const DescentProblem& problem, Vector x,
                                             const TrustRegionOptions& options);

}  // namespace matident
