#pragma once

#include <numbers>

#include "core/material/rubber/rubber.h"

namespace matident {

// Two families of fibres in a neo-Hookean matrix, at +angle and -angle from x toward y, with the dispersion
// kappa. Each bears only tension:
//
//     W = c10 (I - 3) + k1 / (2 k2) sum of (exp(k2 <e>^2) - 1)      e = kappa (I - 3) + (1 - 3 kappa) (a' Cb
//     a - 1)
struct HolzapfelGasserOgdenEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kLogarithmic;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Tissue with two families of dispersed fibres.",
            .parameters = {{"c10", kStress, kPositive},
                           {"k1", kStress, kNotNegative},
                           {"k2", kDimensionless, kNotNegative},
                           {"kappa", kDimensionless, {0, 0.3334, true}, 0.2, 0.0},
                           {"angle", kAngle, kAnyValue, 30}}};
  }

  template <typename T>
  static Symmetric<T> Stress(std::span<const T> p, const Isochoric<T>& c) {
    using std::cos, std::exp, std::sin;
    const T turn = p[4] * (std::numbers::pi / 90);
    const T xx = 0.5 + 0.5 * cos(turn), xy = 0.5 * sin(turn), aligned = 1.0 - 3.0 * p[3];
    Symmetric<T> stress = c.Stress(p[0]);
    for (const double side : {-1.0, 1.0}) {
      const T along =
          xx * (c.tensor[kXX] - 1.0) + (1.0 - xx) * (c.tensor[kYY] - 1.0) + 2.0 * side * xy * c.tensor[kXY];
      const T e = p[3] * (c.First() - 3.0) + aligned * along;
      if (e < 0.0) continue;
      const T force = 2.0 * p[1] * e * exp(p[2] * e * e);
      for (int k = 0; k < 3; ++k) stress[k] += force * p[3];
      stress[kXX] += force * aligned * xx;
      stress[kYY] += force * aligned * (1.0 - xx);
      stress[kXY] += force * aligned * side * xy;
    }
    return stress;
  }
};

template <typename T>
using HolzapfelGasserOgden = Rubber<HolzapfelGasserOgdenEnergy, T>;

}  // namespace matident
