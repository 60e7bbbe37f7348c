#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c10 (I - 3) + c01 (II - 3)
struct MooneyRivlinEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;
  static constexpr bool kOfFirstInvariant = false;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Rubber, linear in both invariants.",
            .parameters = {PartialModulus("c10", kAnyValue, 0.5), PartialModulus("c01", kAnyValue, 0.5)}};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfInvariants([&](const auto& i, const auto& ii) { return p[0] * i + p[1] * ii; });
  }
};

template <typename T>
using MooneyRivlin = Rubber<MooneyRivlinEnergy, T>;

}  // namespace matident
