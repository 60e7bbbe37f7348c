#pragma once

#include <span>
#include <vector>

namespace matident {

// The standard deviation of a normal variable over its median magnitude.
inline constexpr double kDeviationPerMedian = 1.482602218505602;

// Reorders `values`. Zero if there are none.
double Median(std::span<double> values);

// The standard deviation of white noise on a smooth or piecewise linear record, from its second differences.
// Zero for a record that is too short to tell noise from signal.
double WhiteNoise(std::span<const double> times, std::span<const double> values);

}  // namespace matident
