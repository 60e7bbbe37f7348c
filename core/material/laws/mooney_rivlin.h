#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c10 (I - 3) + c01 (II - 3)
struct MooneyRivlinEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Rubber, linear in both invariants.",
            .parameters = {PartialModulus("c10", kAnyValue, 0.5), PartialModulus("c01", kAnyValue, 0.5)}};
  }

  template <typename T>
  static Symmetric<T> Stress(std::span<const T> p, const Isochoric<T>& c) {
    return c.Stress(p[0], p[1]);
  }
};

template <typename T>
using MooneyRivlin = Rubber<MooneyRivlinEnergy, T>;

}  // namespace matident
