#pragma once

#include <optional>
#include <span>

#include "core/estimate/cost/fit.h"

namespace matident {

// Fits all experiments at once, whose records must have ended. Nothing if the model has no solution at the
// start. Collective.
std::optional<Outcome> FitLeastSquares(std::span<Experiment> experiments,
                                       std::span<const Parameter> parameters, const FitStart& start,
                                       const FitOptions& options);

// Makes such a fit again, with the output of the `fitted` model in place of the data. Collective.
Reidentification Reidentify(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                            const FitStart& start, const Outcome& fitted, const FitOptions& options);

}  // namespace matident
