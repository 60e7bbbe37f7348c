#pragma once

#include <functional>
#include <optional>

#include "core/optimize/trust_region.h"

namespace matident {

struct DescentProblem {
  // Nothing where the model has no solution. A gradient is asked for once, after the cost of the same point.
  std::function<std::optional<double>(const Vector&)> cost;
  std::function<std::optional<Vector>()> gradient;
  // Multiplies a vector by an approximation of the inverse Hessian.
  std::function<Vector(const Vector&)> precondition;
  Vector lower, upper;
  double variance = 1;  // As in Linearization.
};

// Where no reason is given, a value is a choice within a wide range.
struct LineSearchOptions {
  int max_trials = 10;
  double sufficient_decrease = 1e-4;  // The usual constant of Armijo's condition.
  // A step that fails that condition shrinks by a factor between these, so that it neither stays nor
  // vanishes.
  double least_factor = 0.1, most_factor = 0.5;
  double factor_without_solution = 0.3;
};

struct LbfgsOptions {
  LineSearchOptions line_search;
  size_t memory = 30;  // Pairs of steps and gradients. They cost little beside a run of the model.
  // A pair is kept if the slope along its step has risen by this fraction, so that the Hessian stays
  // definite.
  double least_slope_change = 1e-3;
  // A line search that fails within so many tolerances of the minimum has met the solves' error.
  double rounding_tolerances = 10;
};

// Goes from `x` along `direction`, within the bounds and no further than a change of 1, and backtracks until
// Armijo's condition holds:
//
//     cost(next) <= cost(x) + sufficient_decrease gradient . (next - x)
//
// False if it never does.
bool SearchLine(const DescentProblem& problem, const Vector& gradient, const Vector& direction, Vector& x,
                double& cost, const LineSearchOptions& options);

// Limited-memory BFGS, projected on the bounds. The variables are relative changes. Nothing if the start has
// no solution.
std::optional<SearchSummary> MinimizeByLbfgs(const DescentProblem& problem, Vector x,
                                             const SearchControl& control, const LbfgsOptions& options);

}  // namespace matident
