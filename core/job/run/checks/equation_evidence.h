// Where the integral method has let a mechanism's equations yield, its motion follows the measures, and a
// mistake shows in the equations' residuals. A change of a load adds to those directly, so it is tried
// without a run.
#pragma once

#include <functional>
#include <span>

#include "core/estimate/error_bars/evidence.h"
#include "core/job/run/job_fit.h"

namespace matident {

// What is added to a load of one of the fitted experiments.
using LoadChange = std::function<double(size_t experiment, size_t load, double time)>;

// The residuals of the equations that have yielded.
std::vector<const Trajectory::Track*> YieldingEquations(const Outcome& outcome);

// With those for its channels, and the changes for its effects.
Evidence EquationEvidence(JobFit& fit, const Outcome& outcome, std::span<const LoadChange> changes);

}  // namespace matident
