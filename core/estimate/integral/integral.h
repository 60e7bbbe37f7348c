// The integral method of Op den Camp (1996), chapter 4, which is also known as optimal estimation or
// weak-constraint smoothing. It estimates the states y, the inputs u and the parameters x together over the
// whole record, and lets each equation carry a residual w:
//
//     minimise    |(h(y) - measured) / noise|^2 + |(u - recorded) / input noise|^2 + |w / equation noise|^2 +
//     priors subject to  R(t, y, dy/dt, u, x) + w = 0
//
// The minimum solves a two-point boundary value problem in the states and their co-states. Here time is
// discretised first, and damped Gauss-Newton steps solve that problem: by multiple shooting for a small
// model, and by tangent and adjoint sweeps for a large one. The levels of noise that the job does not give
// are estimated by maximum likelihood.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/estimate/integral/integral_options.h"

namespace matident {

// Fits all experiments at once, whose records must have ended.
// Nothing if the model has no solution at the start. Collective. docs/integral.md has the method.
std::optional<Outcome> FitByIntegral(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                                     const IntegralOptions& options);

}  // namespace matident
