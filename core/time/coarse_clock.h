// A clock that ticks more slowly than its rows come, as one of whole seconds does at four rows a second.
#pragma once

#include <span>
#include <vector>

namespace matident {

// How many rows share a time stamp on average, or 0 where shared stamps mark jumps of the load.
double RowsPerTick(std::span<const double> times);

// Spreads the rows of such a clock: at one rate if that suits all stamps, and else evenly within each tick.
void SpreadStamps(std::vector<double>& times);

}  // namespace matident
