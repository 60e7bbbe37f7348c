// A residual is the record's own noise plus the model's error. The noise averages out over the values, and
// the error does not: however many values a channel has, its error counts as a few independent ones.
#pragma once

#include <span>

#include "core/estimate/outcome.h"

namespace matident {

// A fit shows the part of a model's error that its parameters could not absorb. The part that they did absorb
// is taken to be one more of so many independent shapes, each as large as the others. A smooth error of a law
// has about four: an offset, a slope, and a bend or two.
inline constexpr double kIndependentErrors = 4;

// Of a pattern in a sequence of `count` values, with these correlations over one and two samples. One that
// swings often has more, but its swings are partly repeats of each other: so it gets the geometric mean of 1
// and their number.
double IndependentErrors(double count, double first_correlation, double second_correlation);

struct ModelError {
  double noise = 0;  // The record's own.
  double rms = 0;    // What is left beyond it. 0 unless that is beyond chance and beyond the numerics.
  // The variance that this error gives a fit, over that of as many values with the channel's `noise`.
  double variance_ratio = 0;
};

ModelError ModelErrorOf(const ChannelOutcome& channel);
inline bool HasModelError(const ChannelOutcome& channel) { return ModelErrorOf(channel).rms > 0; }

// The same ratio for any lasting pattern, however small.
double PatternVarianceRatio(const ChannelOutcome& channel);

// Gives each channel its range. An error below the fraction `numerics` of that may be the mesh's or the
// steps'.
void SetRanges(std::span<ChannelOutcome> channels, double numerics);

}  // namespace matident
