#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// The eight-chain model with the locking stretch lambda_m, in the usual five terms of its series:
// W = mu sum of a_i lambda_m^(2 - 2 i) (I^i - 3^i), with a = 1/2, 1/20, 11/1050, 19/7000, 519/673750.
struct ArrudaBoyceEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kLogarithmic;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Rubber whose chains lock at a limiting stretch.",
            .parameters = {{"mu", kStress, kPositive}, {"lambda_m", kDimensionless, {.lower = 1}}}};
  }

  template <typename T>
  static Symmetric<T> Stress(std::span<const T> p, const Isochoric<T>& c) {
    const T x = c.First() / (p[1] * p[1]);
    return c.Stress(p[0] * (0.5 + x * (0.1 + x * (11.0 / 350 + x * (19.0 / 1750 + x * (519.0 / 134750))))));
  }
};

template <typename T>
using ArrudaBoyce = Rubber<ArrudaBoyceEnergy, T>;

}  // namespace matident
