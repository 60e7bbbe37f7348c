// Finite element model updating (FEMU) by weighted nonlinear least squares, after Hartmann and Gilbert
// (2021). The model's equations hold exactly, and the parameters x solve
//
//     minimise    sum over all values i of loss((model_i(x) - measured_i) / noise_i) + priors + penalties
//     subject to  R(t, y, dy/dt, x) = 0,     lower <= x <= upper
//
// The search is a Gauss-Newton trust region. Its Jacobian comes from the sensitivities dy/dx, which are
// integrated with the state on the same time steps. cost/fit.h has the cost.
#pragma once

#include <optional>
#include <span>

#include "core/estimate/cost/fit.h"

namespace matident {

// Fits all experiments at once, whose records must have ended. Nothing if the model has no solution at the
// start. If there are `rough` ones, which are the same on a cheaper mesh, the warm start takes those.
// Collective.
std::optional<Outcome> FitLeastSquares(std::span<Experiment> experiments,
                                       std::span<const Parameter> parameters, const FitStart& start,
                                       const FitOptions& options, std::span<Experiment> rough = {});

// The re-identification makes such a fit again, with the output of the `fitted` model in place of the data.
// Collective.
Reidentification Reidentify(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                            const FitStart& start, const Outcome& fitted, const FitOptions& options);

}  // namespace matident
