// The error bars' allowance for the model's error, for noise that is correlated, and for what the loads'
// records lack.
#pragma once

#include "core/estimate/error_bars/load_noise.h"

namespace matident {

// For an estimator that ends at the minimum of least squares. A pattern in the residuals that the loads'
// noise explains is then no model error. Collective.
void AddNoiseSources(Linearized& fit, std::span<const LoadNoise> loads, Outcome& outcome);

// For any other: as if all its values were like those of the worst channel or equation.
void WidenByWorstChannel(Outcome& outcome);

// How the estimates would move, to first order, if the model gave what the `other` run does. Collective.
std::optional<Vector> ShiftToward(Linearized& fit, const Linearized::OtherRun& other);

// What it changes if coarsely sampled loads are band-limited between their samples, and not straight.
// Collective.
void AddInterpolationSource(Linearized& fit, Outcome& outcome);

// Whether a load of this experiment is sampled so coarsely that this may matter.
bool HasCoarseLoad(Experiment& experiment);

}  // namespace matident
