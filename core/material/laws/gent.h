#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = -mu Jm / 2 ln(1 - (I - 3) / Jm)
struct GentEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kLogarithmic;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Rubber whose chains lock where I - 3 reaches Jm.",
            .parameters = {{"mu", kStress, kPositive}, {"Jm", {}, kPositive}}};
  }

  template <typename T>
  static Symmetric<T> Stress(std::span<const T> p, const Isochoric<T>& c) {
    const T slack = 1.0 - (c.First() - 3.0) / p[1];
    return c.Stress(slack > 0.0 ? 0.5 * p[0] / slack : T(NAN));
  }
};

template <typename T>
using Gent = Rubber<GentEnergy, T>;

}  // namespace matident
