#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/estimate/outcome.h"
#include "core/estimate/runs/experiment.h"

namespace matident {

// How a plain run at these values misses each channel. Nothing if the model has no solution. Collective.
std::optional<std::vector<ChannelOutcome>> Predict(Experiment& experiment, std::span<const double> values);

}  // namespace matident
