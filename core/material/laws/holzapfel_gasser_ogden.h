#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// Two families of fibres in a neo-Hookean matrix, at +angle and -angle from x toward y, with the dispersion
// kappa. Each bears only tension:
//
//     W = c10 (I - 3) + k1 / (2 k2) sum of (exp(k2 <e>^2) - 1)
//     e = kappa (I - 3) + (1 - 3 kappa) (a' Cb a - 1)
struct HolzapfelGasserOgdenEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kLogarithmic;
  static constexpr bool kOfFirstInvariant = false;

  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Tissue with two families of dispersed fibres.",
            .parameters = {{"c10", kStress, kPositive},
                           {"k1", kStress, kNotNegative},
                           {"k2", kDimensionless, kNotNegative},
                           {"kappa", kDimensionless, {0, 0.3334, true}, 0.2, 0.0},
                           {"angle", kAngle, kAnyValue, 30}},
            .isotropic = false};
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfFirst([&](const auto& i) { return p[0] * i; });
    const auto one = Direction<T>::At(p[4]);
    for (const Direction<T>& fibre : {one, Direction<T>{one.x, -one.y}}) {
      energy.OfFibre(fibre, fibre, [&](const auto& i, const auto& along) {
        return TautFibre(p[1], p[2], p[3] * i + (1.0 - 3.0 * p[3]) * along);
      });
    }
  }
};

template <typename T>
using HolzapfelGasserOgden = Rubber<HolzapfelGasserOgdenEnergy, T>;

}  // namespace matident
