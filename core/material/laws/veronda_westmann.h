#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c1 (exp(c2 (I - 3)) - 1) - c1 c2 / 2 (II - 3). Its shear modulus at rest is c1 c2.
struct VerondaWestmannEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;
  static constexpr bool kOfFirstInvariant = false;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Skin, after Veronda and Westmann.",
            .parameters = {{"c1", kStress, kPositive}, {"c2", kDimensionless, kPositive}}};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfInvariants(
        [&](const auto& i, const auto& ii) { return (p[0] * p[1]) * (ExpGrowth(p[1], i) - 0.5 * ii); });
  }
};

template <typename T>
using VerondaWestmann = Rubber<VerondaWestmannEnergy, T>;

}  // namespace matident
