#pragma once

#include <optional>
#include <span>

#include "core/estimate/experiment.h"
#include "core/estimate/outcome.h"

namespace matident {

struct LeastSquaresOptions {
  int max_iterations = 100;
  double tolerance = 0.01;
  ProgressCallback progress;
};

// Fits the free parameters to all experiments at once, whose records must have ended. Nothing if the model
// has no solution at the start values. Collective.
std::optional<Outcome> FitLeastSquares(std::span<Experiment> experiments,
                                       std::span<const Parameter> parameters,
                                       const LeastSquaresOptions& options);

}  // namespace matident
