#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <span>

#include "core/base/matrix.h"
#include "core/base/parameter.h"
#include "core/optimize/stop.h"

namespace matident {

// A cost and its Gauss-Newton model:
//
//     cost(x + d) = cost + (|projected + factor d|^2 - |projected|^2) / 2
//
// A step that gains g is sqrt(2 g / variance) standard deviations long.
struct Linearization {
  double cost = 0;
  Matrix factor;  // The triangle of the weighted Jacobian's QR factorisation.
  Vector projected;
  double variance = 1;  // Of a weighted residual, which sets the size of a standard deviation.
  // For a cost with kinks: a step of fewer standard deviations that gains far less than it promised ends the
  // search at once. Unlike rounding error, a kink does not give way to a shorter step or a finer solve.
  double kink_deviations = 0;
  // A step of fewer standard deviations is within the error of these slopes, and is not tried.
  double blurred_deviations = 0;
};

class LeastSquaresProblem {
 public:
  virtual ~LeastSquaresProblem() = default;

  // Nothing if the model has no solution at `x`, which the optimiser then steers around.
  virtual std::optional<Linearization> Evaluate(const Vector& x) = 0;
  // The point evaluated last is the new iterate. True if the problem has changed in response, as by new
  // weights.
  virtual bool Accept() { return false; }
  // Suits the accuracy of the evaluations that follow to a step of so many standard deviations, where 0 asks
  // for the best there is. True if the iterate itself was less accurate than that, and must be evaluated
  // again.
  virtual bool AdaptAccuracy(double /*deviations*/) { return false; }
  // The next point is so near the last that its model may be extrapolated from there.
  virtual void AllowExtrapolation() {}
  // The next evaluation must not rest on an extrapolation.
  virtual void ForgetExtrapolation() {}
};

struct Variable {
  double start = 0;
  double lower = -HUGE_VAL;
  double upper = HUGE_VAL;
  bool logarithmic = false;  // Needs a positive start.
  double typical = 0;        // The least size that a linear variable's steps are measured by.
  double scale = 1;          // Its relative change in a step of length 1.
  bool reciprocal = false;   // Of a logarithmic one: its steps are straight in 1 / x.
};

inline Variable VariableOf(const Parameter& p, double start) {
  return {start, p.lower, p.upper, p.logarithmic(), p.info.typical};
}

// When a search ends, and who watches it.
struct SearchControl {
  int max_iterations = 100;
  double tolerance = 0.01;  // The step, in standard deviations, that is no longer worth taking.
  // Sees each iterate, with the length of the step that it calls for.
  std::function<void(int iteration, const Vector& x, double step)> observe;
  // For a warm start, which searches on a cheaper model: whether a step of this length is lost in the error
  // of that model. The search then ends.
  std::function<bool(double step)> within_model_error;
  // Whether the parameters could explain no more of the residuals than they could of pure noise.
  std::function<bool()> gain_within_noise;
  // Each evaluation solves a meshed model, so the search takes shortcuts that save some.
  bool costly = false;
};

// Steps are relative changes, so a radius of 1 is a factor of e. The ratios are those of the actual gain to
// the predicted one. Where no reason is given, a value is a choice within a wide range.
struct TrustRegionOptions {
  // Longer steps, early in a search, lose weakly determined parameters.
  double first_radius = 1;
  double max_radius = 2;
  double min_radius = 1e-10;  // A shorter step is close to rounding error.

  // The textbook's rules for the radius (Nocedal and Wright, Numerical Optimization, chapter 4).
  double accepted_ratio = 1e-4;
  double poor_ratio = 0.25;
  double good_ratio = 0.75;
  double growth = 2;
  double shrink_after_gain = 2;
  double shrink_after_loss = 3;  // Also after a trial without a solution.

  // A step beyond this fraction of the first radius counts as cut short by it.
  double cut_short_fraction = 0.9;
  // A search is leaving a plateau while each step is so many times as long, in deviations, as the last.
  double plateau_growth = 1.2;

  // Gains over the cost that a difference of two costs cannot show: for a whole step, and for a trial.
  double least_gain = 1e-14;
  double least_trial_gain = 1e-15;
  // Near the minimum, a step that the radius has made so many times shorter is not tried.
  double negligible_shortening = 10;

  // The rules of the warm start only save runs, and only where a parameter is weakly determined: without
  // them, the bulge test takes 22 in place of 9. The search that follows decides the answer.
  //
  // In a warm start, a step within this radius is taken as linear: it is never shortened, and the last one
  // is taken without a trial.
  double linear_radius = 0.2;
  // A warm start halves a longer step if that forgoes no more than this fraction of its gain.
  double forgone_gain = 0.02;
  // A step that is cut short ends a warm start all the same if it is within so many standard deviations.
  double insignificant_deviations = 3;

  // A costly search needs no trial for its last step if that is within this radius. The slopes, and so the
  // error bars, change by about as much along it.
  double untried_radius = 0.01;
  // New weights and the short steps that they call for take at most so many turns between two evaluations.
  int weight_rounds = 20;
};

struct SearchSummary {
  Vector x;
  Stop stop = Stop::kIterationLimit;
  int iterations = 0;
  double deviations = HUGE_VAL;  // The length of the step that a stalled search could not take.
};

// A search that gets no nearer to the minimum than so many standard deviations has still found it. An error
// of that size would widen an error bar by half a per cent.
inline constexpr double kRoundingDeviations = 0.1;
// The error of the model's solves can hide a gain below this fraction of the cost.
inline constexpr double kHiddenGain = 1e-9;

// Minimises the cost within the bounds, by Gauss-Newton steps in a trust region on relative changes of the
// variables. Nothing if the start has no solution.
std::optional<SearchSummary> Minimize(LeastSquaresProblem& problem, std::span<const Variable> variables,
                                      const SearchControl& control, const TrustRegionOptions& options = {});

}  // namespace matident
