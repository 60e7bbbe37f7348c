#pragma once

#include <cstdint>

#include "core/estimate/least_squares/least_squares.h"

namespace matident {

struct FitStage {
  std::span<Experiment> experiments;
  std::vector<int> free;
  std::span<Experiment> rough;  // As in FitLeastSquares.
};

// Least squares as a whole: from each of several starts, through stages that hand their values on.
struct FitProcedure {
  std::vector<FitStage> stages;  // The last has all experiments and all free parameters.
  int starts = 1;
  uint32_t seed = 0;
  bool reidentify = false;
};

// The best fit, with what the other starts found. Nothing if the model has no solution at any start.
// Collective.
std::optional<Outcome> RunProcedure(const FitProcedure& procedure, std::span<const Parameter> parameters,
                                    const FitOptions& options);

}  // namespace matident
