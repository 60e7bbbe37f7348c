#pragma once

#include "core/estimate/cost/fit.h"

namespace matident {

struct AdjointOptions {
  FitOptions fit{.max_iterations = 1000};
  bool conjugate_gradients = false;
  double bytes = 5e8;  // Of the states that are kept.
};

// Fits all experiments at once, whose records must have ended, by gradients from the adjoint. Nothing if the
// model has no solution at the start. Collective.
std::optional<Outcome> FitByAdjoint(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                                    const AdjointOptions& options);

}  // namespace matident
