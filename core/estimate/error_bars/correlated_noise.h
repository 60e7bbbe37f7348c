#pragma once

#include "core/estimate/error_bars/linearized.h"

namespace matident {

// What the correlation of the residuals adds to the covariance of the estimates.
struct CorrelationEffect {
  Matrix covariance;
  double freedom = HUGE_VAL;
};

// A model error takes its place in the error bars.
bool HasCorrelatedNoise(const ChannelOutcome& channel);

// `channels` says which are correlated, and how. Collective.
CorrelationEffect EffectOfCorrelation(Linearized& fit, std::span<const ChannelOutcome> channels);

}  // namespace matident
