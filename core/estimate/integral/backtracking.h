#pragma once

#include <functional>
#include <optional>

namespace matident {

// The usual safeguards of a backtracking line search (Dennis and Schnabel, Numerical Methods for
// Unconstrained Optimization and Nonlinear Equations, chapter 6). The other two values are choices within a
// wide range.
struct BacktrackingOptions {
  double sufficient_decrease = 1e-4;
  double least_shrink = 2, most_shrink = 10;
  double shrink_without_solution = 3;
  double least_step_length = 1e-4;
};

// A step length s that meets Armijo's condition, where the merit is `start` at 0 and has this `slope`:
//
//     merit(s) <= start + sufficient_decrease s slope
//
// It tries 1, then the minimum of a parabola, then those of cubics. The length that it returns was tried
// last.
std::optional<double> Backtrack(double start, double slope,
                                const std::function<std::optional<double>(double step_length)>& merit,
                                const BacktrackingOptions& options = {});

}  // namespace matident
