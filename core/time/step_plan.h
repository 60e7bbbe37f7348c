#pragma once

#include <span>
#include <vector>

#include "core/time/signal.h"

namespace matident {

// The longest steps that follow the loads: they end on each of the ascending `landings` and on the loads'
// corners, and within a step no load departs from what the stages see by more than its noise, or by more than
// `tolerance` of its peak. The result starts with the first landing and ends with the last.
std::vector<double> PlanSteps(std::span<const Load> loads, std::span<const double> landings, double tolerance,
                              double max_step);

}  // namespace matident
