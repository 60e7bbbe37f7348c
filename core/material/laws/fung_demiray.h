#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = a / (2 b) (exp(b (I - 3)) - 1), after Demiray (1972). a is the shear modulus at rest.
struct FungDemirayEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;
  static constexpr bool kOfFirstInvariant = true;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Soft tissue that stiffens exponentially.",
            .parameters = {{"a", kStress, kPositive}, {"b", kDimensionless, kNotNegative}}};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfFirst([&](const auto& i) { return (0.5 * p[0]) * ExpGrowth(p[1], i); });
  }
};

template <typename T>
using FungDemiray = Rubber<FungDemirayEnergy, T>;

}  // namespace matident
