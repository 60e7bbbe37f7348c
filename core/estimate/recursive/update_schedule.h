#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/estimate/recursive/recursive_options.h"
#include "core/estimate/runs/experiment.h"

namespace matident {

// When a recursive estimator updates next. It depends on the data alone, and not on how much of it has
// arrived, so a live run gives the estimate of the finished files.
struct NextUpdate {
  std::optional<double> time;            // Unset if data is lacking, or if there will be no more.
  std::vector<std::string> waiting_for;  // The streams that it is lacking from.

  // Each frame has an update, and a sensor has one for each batch of samples. `from` is the time of the last
  // update, which `next_samples` follow.
  NextUpdate(const Experiment& experiment, double from, const std::vector<size_t>& next_samples,
             const ScheduleOptions& options);
};

}  // namespace matident
