#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c10 (I - 3)
struct NeoHookeEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Rubber with one modulus, for strains up to about 50 %.",
            .parameters = {{"c10", kStress, kPositive}}};
  }

  template <typename T>
  static Symmetric<T> Stress(std::span<const T> p, const Isochoric<T>& c) {
    return c.Stress(p[0]);
  }
};

template <typename T>
using NeoHooke = Rubber<NeoHookeEnergy, T>;

}  // namespace matident
