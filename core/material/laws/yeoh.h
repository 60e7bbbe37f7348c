#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c10 (I - 3) + c20 (I - 3)^2 + c30 (I - 3)^3
struct YeohEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Filled rubber, cubic in the first invariant.",
            .parameters = {{"c10", kStress, kPositive},
                           PartialModulus("c20", kAnyValue, 0.1),
                           PartialModulus("c30", kAnyValue, 0.01)}};
  }

  template <typename T>
  static Symmetric<T> Stress(std::span<const T> p, const Isochoric<T>& c) {
    const T excess = c.First() - 3.0;
    return c.Stress(p[0] + excess * (2.0 * p[1] + 3.0 * p[2] * excess));
  }
};

template <typename T>
using Yeoh = Rubber<YeohEnergy, T>;

}  // namespace matident
