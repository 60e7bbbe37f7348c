#pragma once

#include <algorithm>

#include "core/time/stepper.h"

namespace matident {

// A solve with the relative residual e moves the weighted residuals by about e times `signal`, the size of
// the data in standard deviations. That need only stay well inside the step. The factors are margins, each
// a choice within a wide range: larger ones save iterations of Newton's method, and cost repeated runs.
struct SolveAccuracyOptions {
  // For the first run.
  Stepper::Tolerances loosest{.residual = 1e-4, .sensitivity = 5e-2, .any_step = true};

  // The trials of a step of s standard deviations are solved to
  //
  //     residual = residual_factor s min(s, quadratic_until) / signal,     sensitivity = sensitivity_factor s
  //
  // The square is there because the step after this one will be much shorter.
  double residual_factor = 5e-4;
  double quadratic_until = 10;
  double sensitivity_factor = 3e-4;

  // An iterate is solved again if the error of its solves exceeds both s min(s, 1) and this many deviations.
  double harmless_deviations = 0.02;
  // Within one deviation of the minimum its sensitivities must meet this too, since they give the error bars.
  double final_sensitivity = 5e-3;
  // A step of fewer deviations often ends so near the minimum that the rest can be extrapolated. Its trials
  // are solved well enough for that.
  double near_deviations = 100;
  // After an iterate is solved again, no solve is looser than its first over this factor, so that it does not
  // happen again.
  double tightening = 100;

  // The values above suit a search that ends at 0.01 deviations. One that goes on needs finer solves.
  SolveAccuracyOptions ForTolerance(double tolerance) const {
    constexpr double kUsualTolerance = 0.01;
    SolveAccuracyOptions finer = *this;
    finer.harmless_deviations *= std::min(tolerance / kUsualTolerance, 1.0);
    return finer;
  }
};

// Chooses the tolerances of a nonlinear model's solves during a search, as an inexact Newton method does.
class SolveAccuracy {
 public:
  explicit SolveAccuracy(const SolveAccuracyOptions& options)
      : options_(options), wanted_(options.loosest), loosest_residual_(options.loosest.residual) {}

  const Stepper::Tolerances& wanted() const { return wanted_; }
  void Set(const Stepper::Tolerances& wanted) { wanted_ = wanted; }
  // Notes those that the new iterate was solved with.
  void Accept(const Stepper::Tolerances& used) { accepted_ = used; }
  // As LeastSquaresProblem::AdaptAccuracy.
  bool Adapt(double deviations, double signal);
  // After Adapt, for a search that may extrapolate from the end of this step.
  void PrepareForLast(double deviations, double signal);

 private:
  bool IsIterateInexact(double deviations, double signal) const;

  SolveAccuracyOptions options_;
  Stepper::Tolerances wanted_, accepted_;
  double loosest_residual_;
};

}  // namespace matident
