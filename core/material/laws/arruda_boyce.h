#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// The eight-chain model with the locking stretch lambda_m, in the usual five terms of its series:
// W = mu sum of a_i lambda_m^(2 - 2 i) (I^i - 3^i), with a = 1/2, 1/20, 11/1050, 19/7000, 519/673750.
struct ArrudaBoyceEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kLogarithmic;
  static constexpr bool kOfFirstInvariant = true;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Rubber whose chains lock at a limiting stretch.",
            .parameters = {{"mu", kStress, kPositive}, {"lambda_m", kDimensionless, {.lower = 1}}}};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    const T locking = p[1] * p[1], per_locking = 1.0 / locking;
    const auto series = [](const auto& x) {
      return x * (0.5 + x * (1.0 / 20 + x * (11.0 / 1050 + x * (19.0 / 7000 + (519.0 / 673750) * x))));
    };
    const T at_rest = series(3.0 * per_locking);
    energy.OfFirst(
        [&](const auto& i) { return (p[0] * locking) * (-at_rest + series(per_locking * (3.0 + i))); });
  }
};

template <typename T>
using ArrudaBoyce = Rubber<ArrudaBoyceEnergy, T>;

}  // namespace matident
