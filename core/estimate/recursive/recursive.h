#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "core/estimate/checkpoints.h"
#include "core/estimate/outcome.h"
#include "core/estimate/runs/experiment.h"

namespace matident {

struct RecursiveOptions {
  bool thesis = false;      // Op den Camp's recursion in place of the iterated filter.
  double drift = 0;         // The standard deviation of each relative change over one unit of time.
  int max_iterations = 20;  // Replays after the end of the data.
  double tolerance = 1;  // The error of the linearisations, in standard deviations, that calls for a replay.
  bool watched = false;  // The live error bars decide when the test ends.
  ProgressCallback progress;
  // Returns after a while, perhaps with more data in the streams. The argument names those that lack some.
  std::function<void(const std::vector<std::string>&)> await_data;
  Checkpoints* checkpoints = &Checkpoints::None();
};

// Updates the free parameters sample by sample, through one experiment after another, as their data arrives.
// Nothing if the model has no solution at the start values. Collective.
std::optional<Outcome> EstimateRecursively(std::span<Experiment> experiments,
                                           std::span<const Parameter> parameters,
                                           const RecursiveOptions& options);

}  // namespace matident
