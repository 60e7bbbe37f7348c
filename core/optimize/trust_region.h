#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <span>

#include "core/base/matrix.h"
#include "core/base/parameter.h"
#include "core/optimize/stop.h"

namespace matident {

// A cost and its Gauss-Newton model: cost(x + d) is about cost + (|projected + factor d|^2 - |projected|^2)
// / 2.
struct Linearization {
  double cost = 0;
  Matrix factor;  // The triangle of the weighted Jacobian's QR factorisation.
  Vector projected;
  double variance = 1;  // Of a weighted residual, which sets the size of a standard deviation.
};

class LeastSquaresProblem {
 public:
  virtual ~LeastSquaresProblem() = default;

  // Nothing if the model has no solution at `x`, which the optimiser then steers around.
  virtual std::optional<Linearization> Evaluate(const Vector& x) = 0;
  // The point evaluated last is the new iterate. True if the problem has changed in response, as by new
  // weights.
  virtual bool Accept() { return false; }
  // The iterate calls for a step of so many standard deviations, which sets how precise its trials must be.
  // True if the iterate itself was evaluated too crudely for that. 0 asks for all the precision there is.
  virtual bool Anticipate(double /*deviations*/) { return false; }
};

struct Variable {
  double start = 0;
  double lower = -HUGE_VAL;
  double upper = HUGE_VAL;
  bool logarithmic = false;  // Needs a positive start.
  double typical = 0;        // The least size that a linear variable's steps are measured by.
  double reach = 1;          // Its relative change in a step of length 1.
};

inline Variable VariableOf(const Parameter& p, double start) {
  return {start, p.lower, p.upper, p.logarithmic(), p.info.typical};
}

struct TrustRegionOptions {
  int max_iterations = 100;
  double tolerance = 0.01;  // The step, in standard deviations, that is no longer worth taking.
  // Sees each iterate, with the length of the step that it calls for.
  std::function<void(int iteration, const Vector& x, double step)> observe;
  // Whether a step of this length ends a rough search, which then takes it untried if it is a small change.
  std::function<bool(double step)> suffices;
  // Whether it may end even on one that the radius cuts short.
  std::function<bool()> little_left;
};

struct SearchSummary {
  Vector x;
  Stop stop = Stop::kIterationLimit;
  int iterations = 0;
  double deviations = HUGE_VAL;  // The length of the step that a stalled search could not take.
};

// A search that gets no nearer to the minimum than so many standard deviations has still found it.
inline constexpr double kRoundingDeviations = 0.1;

// A bounded trust region on relative changes of the variables. Nothing if the start has no solution.
std::optional<SearchSummary> Minimize(LeastSquaresProblem& problem, std::span<const Variable> variables,
                                      const TrustRegionOptions& options);

}  // namespace matident
