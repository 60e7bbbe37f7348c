#include "core/optimize/lbfgs.h"

#include <algorithm>
#include <deque>

namespace matident {
namespace {

struct Secant {
  Vector step, turn;  // The changes of x and of the gradient.
};

Vector ApplyInverse(const std::deque<Secant>& secants, const DescentProblem& problem, Vector v) {
  std::vector<double> shares(secants.size());
  for (size_t k = secants.size(); k-- > 0;) {
    shares[k] = secants[k].step.dot(v) / secants[k].step.dot(secants[k].turn);
    v -= shares[k] * secants[k].turn;
  }
  v = problem.smooth(v);
  for (size_t k = 0; k < secants.size(); ++k)
    v += (shares[k] - secants[k].turn.dot(v) / secants[k].step.dot(secants[k].turn)) * secants[k].step;
  return v;
}

}  // namespace

bool SearchLine(const DescentProblem& problem, const Vector& gradient, const Vector& direction, Vector& x,
                double& cost) {
  constexpr int kMostTrials = 10;
  double share = std::min(1.0, 1 / direction.lpNorm<Eigen::Infinity>());
  for (int trial = 0; trial < kMostTrials; ++trial) {
    const Vector next = (x + share * direction).cwiseMax(problem.lower).cwiseMin(problem.upper);
    const double promised = gradient.dot(next - x);
    const std::optional<double> found = promised < 0 ? problem.cost(next) : std::nullopt;
    if (found && *found <= cost + 1e-4 * promised) {
      x = next;
      cost = *found;
      return true;
    }
    // To the lowest point of a parabola.
    share *= found ? std::clamp(promised / (2 * (promised - *found + cost)), 0.1, 0.5) : 0.3;
  }
  return false;
}

std::optional<SearchSummary> MinimizeByLbfgs(const DescentProblem& problem, Vector x,
                                             const TrustRegionOptions& options) {
  constexpr size_t kMemory = 30;
  std::optional<double> cost = problem.cost(x);
  if (!cost) return std::nullopt;
  std::deque<Secant> secants;
  Vector last_x, last_gradient;
  for (int iteration = 0;; ++iteration) {
    const std::optional<Vector> gradient = problem.gradient();
    if (!gradient) return SearchSummary{x, Stop::kStalled, iteration};
    const Vector movable = ((x.array() > problem.lower.array() || gradient->array() < 0) &&
                            (x.array() < problem.upper.array() || gradient->array() > 0))
                               .cast<double>();
    if (iteration > 0) {
      Secant secant{x - last_x, (*gradient - last_gradient).cwiseProduct(movable)};
      if (secant.step.dot(secant.turn) > 1e-3 * std::abs(secant.step.dot(last_gradient)))
        secants.push_back(std::move(secant));
      if (secants.size() > kMemory) secants.pop_front();
    }
    const Vector direction =
        -ApplyInverse(secants, problem, gradient->cwiseProduct(movable)).cwiseProduct(movable);
    const double gain = std::max(-gradient->dot(direction) / 2, 0.0),
                 deviations = std::sqrt(2 * gain / problem.variance);
    if (options.observe) options.observe(iteration, x, deviations);
    if (deviations <= options.tolerance) return SearchSummary{x, Stop::kWithinTolerance, iteration};
    if (iteration >= options.max_iterations) return SearchSummary{x, Stop::kIterationLimit, iteration};
    last_x = x;
    last_gradient = *gradient;
    if (!SearchLine(problem, *gradient, direction, x, *cost))
      return SearchSummary{x,
                           deviations < std::max(0.1, 10 * options.tolerance) || gain <= 1e-9 * *cost
                               ? Stop::kRoundingLevel
                               : Stop::kStalled,
                           iteration};
  }
}

}  // namespace matident
