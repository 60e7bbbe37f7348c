#include "core/estimate/cost/solve_accuracy.h"

#include <algorithm>

namespace matident {

bool SolveAccuracy::IsIterateInexact(double deviations, double signal) const {
  const Stepper::Tolerances finest;
  const double allowed_deviations =
      std::max(deviations * std::min(deviations, 1.0), options_.harmless_deviations);
  const bool inexact_values = accepted_.residual > std::max(finest.residual, allowed_deviations / signal);
  const bool inexact_sensitivities = deviations < 1 && accepted_.sensitivity > options_.final_sensitivity;
  return inexact_values || inexact_sensitivities;
}

bool SolveAccuracy::Adapt(double deviations, double signal) {
  const Stepper::Tolerances finest;
  // A pattern in the residuals magnifies the solves' errors, until no step seems to gain. The search then
  // asks for the finest, which stay.
  if (deviations == 0 && accepted_.residual > finest.residual) {
    loosest_residual_ = finest.residual;
    wanted_ = finest;
    return true;
  }
  const bool inexact = IsIterateInexact(deviations, signal);
  if (inexact) loosest_residual_ = accepted_.residual / options_.tightening;
  const double residual =
      options_.residual_factor * deviations * std::min(deviations, options_.quadratic_until) / signal;
  wanted_.residual = std::max(std::min(residual, loosest_residual_), finest.residual);
  wanted_.sensitivity =
      std::clamp(options_.sensitivity_factor * deviations, finest.sensitivity, options_.loosest.sensitivity);
  return inexact;
}

void SolveAccuracy::PrepareForLast(double deviations, double signal) {
  if (deviations > options_.near_deviations) return;
  // The signal grows as the estimate of the noise falls.
  constexpr double kSignalGrowth = 2;
  const double harmless = options_.harmless_deviations / (kSignalGrowth * signal);
  wanted_.residual = std::min(wanted_.residual, std::max(harmless, Stepper::Tolerances().residual));
  wanted_.sensitivity = std::min(wanted_.sensitivity, options_.final_sensitivity);
}

}  // namespace matident
