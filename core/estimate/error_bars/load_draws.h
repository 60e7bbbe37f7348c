// The model's runs under draws of its loads' noise. Where the model can, one run gives many draws to first
// order, as columns of its sensitivities. That misses what a nonlinear law rectifies: noise on the edges of a
// plastic sheet always adds flow. So its first few draws are true runs, and the others are
//
//     draw = first order + mean over the first few of (true run - first order)
#pragma once

#include "core/estimate/error_bars/load_noise.h"

namespace matident {

inline constexpr int kFirstDraws = 3;

// Those numbered from `first` on, but for any that has no solution. Collective.
std::vector<Linearized::OtherRun> DrawLoads(Linearized& fit, std::span<const LoadNoise> noises, int first,
                                            int count);

double BytesOf(const Linearized::OtherRun& run);

}  // namespace matident
