// An iterated extended Kalman filter for the parameters, after Op den Camp (1996), chapter 3. In the
// relative changes z of the parameters, update k takes in the new samples m_k by solving
//
//     z_k = argmin (z - z_k-1)' (P_k-1 + Q_k)^-1 (z - z_k-1) + |(h_k(z) - m_k) / noise|^2
//     P_k^-1 = (P_k-1 + Q_k)^-1 + H_k' H_k / noise^2,     H_k = dh_k / dz
//
// within the bounds. h_k takes the model from the last update to the new samples, and the process noise Q_k
// is zero unless the parameters drift. The filter keeps the square root of the information P^-1.
//
// Op den Camp's recursion takes the state at the last update as exact. This one carries the state's
// sensitivities along, and shifts the state by them when z changes. It also replays the record when the
// linearisations of the early samples have become too poor, so it ends near the minimum of least squares.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "core/estimate/outcome.h"
#include "core/estimate/recursive/recursive_options.h"
#include "core/estimate/runs/experiment.h"

namespace matident {

// Updates the free parameters sample by sample, through one experiment after another, as their data arrives.
// Nothing if the model has no solution at the start values. Collective.
std::optional<Outcome> EstimateRecursively(std::span<Experiment> experiments,
                                           std::span<const Parameter> parameters,
                                           const RecursiveOptions& options);

}  // namespace matident
