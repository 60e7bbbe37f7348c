#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c10 (I - 3)
struct NeoHookeEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;
  static constexpr bool kOfFirstInvariant = true;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Rubber with one modulus, for strains up to about 50 %.",
            .parameters = {{"c10", kStress, kPositive}}};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfFirst([&](const auto& i) { return p[0] * i; });
  }
};

template <typename T>
using NeoHooke = Rubber<NeoHookeEnergy, T>;

}  // namespace matident
