#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c10 (I - 3) + c01 (II^(3/2) - 3 sqrt 3), which is polyconvex. With one overstress branch it is the law
// of Hartmann and Gilbert (2021).
struct HartmannNeffEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kHartmannNeff;
  static constexpr bool kOfFirstInvariant = false;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {
        .summary = "Rubber that is stable at any strain: the law of Hartmann and Gilbert.",
        .parameters = {PartialModulus("c10", kNotNegative, 0.5), PartialModulus("c01", kNotNegative, 0.2)}};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfInvariants([&](const auto& i, const auto& ii) {
      const auto second = 3.0 + ii;
      return p[0] * i + p[1] * (-3 * std::numbers::sqrt3 + second * sqrt(second));
    });
  }
};

template <typename T>
using HartmannNeff = Rubber<HartmannNeffEnergy, T>;

}  // namespace matident
