#pragma once

#include "core/material/rubber/foam.h"

namespace matident {

// Holmes and Mow (1990), with Lamé's constants from E and nu, and the invariants of C:
//
//     W = H / (4 b) (exp(b Q) - 1)      H = lambda + 2 mu
//     H Q = 2 mu (I - 3 - ln III) + lambda (II - I - ln III)
struct HolmesMowEnergy {
  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "The skeleton of cartilage and other hydrated tissue.",
            .parameters = {{"E", kStress, kPositive}, kPoissonRatio, {"b", kDimensionless, kNotNegative, 1}}};
  }

  template <typename T>
  static void Add(std::span<const T> p, WholeEnergy<T>& energy) {
    const T twice_mu = p[0] / (1.0 + p[1]), lambda = Lame(twice_mu, p[1]), confined = lambda + twice_mu;
    energy.OfInvariants([&](const auto& i, const auto& ii, const auto& iii) {
      const auto logarithm = log1p(iii);
      const auto q = (twice_mu / confined) * (i - logarithm) + (lambda / confined) * (ii - i - logarithm);
      return (0.25 * confined) * ExpGrowth(p[2], q);
    });
  }
};

template <typename T>
using HolmesMow = Foam<HolmesMowEnergy, T>;

}  // namespace matident
