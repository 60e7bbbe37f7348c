#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = -mu Jm / 2 ln(1 - (I - 3) / Jm)
struct GentEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kLogarithmic;
  static constexpr bool kOfFirstInvariant = true;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Rubber whose chains lock where I - 3 reaches Jm.",
            .parameters = {{"mu", kStress, kPositive}, {"Jm", {}, kPositive}}};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfFirst([&](const auto& i) { return (-0.5 * p[0] * p[1]) * log1p((-1.0 / p[1]) * i); });
  }
};

template <typename T>
using Gent = Rubber<GentEnergy, T>;

}  // namespace matident
