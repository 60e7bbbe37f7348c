#pragma once

#include <span>
#include <vector>

namespace matident {

// The standard deviation of a normal variable over its median magnitude.
inline constexpr double kDeviationPerMedian = 1.482602218505602;

// Reorders `values`. Zero if there are none.
double Median(std::span<double> values);

double RootMeanSquare(std::span<const double> values);
// The median interval between successive times. Infinite if there is none.
double UsualGap(std::span<const double> times);

// The standard deviation of white noise on an evenly sampled record, from its high differences. Zero for a
// record that is too short or too coarse to tell noise from signal.
double WhiteNoise(std::span<const double> values);

// What a standard deviation is multiplied by for a 95 % interval, by Student's distribution.
double IntervalFactor(double degrees_of_freedom);

// The value of the largest magnitude. Zero if there is none.
double SignedPeak(std::span<const double> values);

}  // namespace matident
