#include "core/optimize/lbfgs.h"

#include <algorithm>
#include <deque>

namespace matident {
namespace {

struct Secant {
  Vector step, gradient_change;
};

// The two-loop recursion, which multiplies v by the inverse Hessian that the secants imply.
Vector ApplyInverse(const std::deque<Secant>& secants, const DescentProblem& problem, Vector v) {
  std::vector<double> alphas(secants.size());
  for (size_t k = secants.size(); k-- > 0;) {
    alphas[k] = secants[k].step.dot(v) / secants[k].step.dot(secants[k].gradient_change);
    v -= alphas[k] * secants[k].gradient_change;
  }
  v = problem.precondition(v);
  for (size_t k = 0; k < secants.size(); ++k)
    v += (alphas[k] - secants[k].gradient_change.dot(v) / secants[k].step.dot(secants[k].gradient_change)) *
         secants[k].step;
  return v;
}

}  // namespace

bool SearchLine(const DescentProblem& problem, const Vector& gradient, const Vector& direction, Vector& x,
                double& cost, const LineSearchOptions& options) {
  double step_length = std::min(1.0, 1 / direction.lpNorm<Eigen::Infinity>());
  for (int trial = 0; trial < options.max_trials; ++trial) {
    const Vector next = (x + step_length * direction).cwiseMax(problem.lower).cwiseMin(problem.upper);
    const double promised = gradient.dot(next - x);
    const std::optional<double> found = promised < 0 ? problem.cost(next) : std::nullopt;
    if (found && *found <= cost + options.sufficient_decrease * promised) {
      x = next;
      cost = *found;
      return true;
    }
    if (found) {
      // The parabola with the cost and the slope at x, and the cost at `next`, has its minimum here.
      const double lowest = promised / (2 * (promised - *found + cost));
      step_length *= std::clamp(lowest, options.least_factor, options.most_factor);
    } else {
      step_length *= options.factor_without_solution;
    }
  }
  return false;
}

std::optional<SearchSummary> MinimizeByLbfgs(const DescentProblem& problem, Vector x,
                                             const SearchControl& control, const LbfgsOptions& options) {
  std::optional<double> cost = problem.cost(x);
  if (!cost) return std::nullopt;
  std::deque<Secant> secants;
  Vector last_x, last_gradient;
  for (int iteration = 0;; ++iteration) {
    const std::optional<Vector> gradient = problem.gradient();
    if (!gradient) return SearchSummary{x, Stop::kStalled, iteration};
    // A variable stays where the descent presses it against a bound.
    const Vector movable = ((x.array() > problem.lower.array() || gradient->array() < 0) &&
                            (x.array() < problem.upper.array() || gradient->array() > 0))
                               .cast<double>();
    if (iteration > 0) {
      Secant secant{x - last_x, (*gradient - last_gradient).cwiseProduct(movable)};
      if (secant.step.dot(secant.gradient_change) >
          options.least_slope_change * std::abs(secant.step.dot(last_gradient)))
        secants.push_back(std::move(secant));
      if (secants.size() > options.memory) secants.pop_front();
    }
    const Vector direction =
        -ApplyInverse(secants, problem, gradient->cwiseProduct(movable)).cwiseProduct(movable);
    const double gain = std::max(-gradient->dot(direction) / 2, 0.0),
                 deviations = std::sqrt(2 * gain / problem.variance);
    if (control.observe) control.observe(iteration, x, deviations);
    if (deviations <= control.tolerance) return SearchSummary{x, Stop::kWithinTolerance, iteration};
    if (iteration >= control.max_iterations) return SearchSummary{x, Stop::kIterationLimit, iteration};
    last_x = x;
    last_gradient = *gradient;
    if (SearchLine(problem, *gradient, direction, x, *cost, options.line_search)) continue;
    const bool near =
        deviations < std::max(kRoundingDeviations, options.rounding_tolerances * control.tolerance);
    const bool hidden = near || gain <= kHiddenGain * *cost;
    return SearchSummary{x, hidden ? Stop::kRoundingLevel : Stop::kStalled, iteration};
  }
}

}  // namespace matident
