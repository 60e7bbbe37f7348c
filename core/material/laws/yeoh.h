#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = c10 (I - 3) + c20 (I - 3)^2 + c30 (I - 3)^3
struct YeohEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;
  static constexpr bool kOfFirstInvariant = true;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Filled rubber, cubic in the first invariant.",
            .parameters = {{"c10", kStress, kPositive},
                           PartialModulus("c20", kAnyValue, 0.1),
                           PartialModulus("c30", kAnyValue, 0.01)}};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfFirst([&](const auto& i) { return i * (p[0] + i * (p[1] + p[2] * i)); });
  }
};

template <typename T>
using Yeoh = Rubber<YeohEnergy, T>;

}  // namespace matident
