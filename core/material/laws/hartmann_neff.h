#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c10 (I - 3) + c01 (II^(3/2) - 3 sqrt 3), which is polyconvex. With one overstress branch it is the law
// of Hartmann and Gilbert (2021).
struct HartmannNeffEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kHartmannNeff;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {
        .summary = "Rubber that is stable at any strain: the law of Hartmann and Gilbert.",
        .parameters = {PartialModulus("c10", kNotNegative, 0.5), PartialModulus("c01", kNotNegative, 0.2)}};
  }

  template <typename T>
  static Symmetric<T> Stress(std::span<const T> p, const Isochoric<T>& c) {
    using std::sqrt;
    return c.Stress(p[0], 1.5 * p[1] * sqrt(c.Second()));
  }
};

template <typename T>
using HartmannNeff = Rubber<HartmannNeffEnergy, T>;

}  // namespace matident
