#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// Single families of fibres in a neo-Hookean matrix. Each lies at its own angle from x toward y, has the
// dispersion kappa, and bears only tension:
//
//     W = c10 (I - 3) + sum of kf / (2 bf) (exp(bf <e>^2) - 1)
//     e = kappa (I - 3) + (1 - 3 kappa) (a' Cb a - 1)
struct FibreReinforcedEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kLogarithmic;
  static constexpr bool kOfFirstInvariant = false;

  static LawInfo Describe(const LawOptions& options) {
    LawInfo info{.summary = "Tendon, ligament and muscle, with any number of families of fibres.",
                 .parameters = {{"c10", kStress, kPositive}},
                 .isotropic = false};
    for (int i = 1; i <= options.terms; ++i) {
      info.parameters.push_back(Numbered({"kf", kStress, kNotNegative}, i));
      info.parameters.push_back(Numbered({"bf", kDimensionless, kNotNegative}, i));
      info.parameters.push_back(Numbered({"kappa", kDimensionless, {0, 0.3334, true}, 0.2, 0.0}, i));
      info.parameters.push_back(Numbered({"angle", kAngle, kAnyValue, 30, 0.0}, i));
    }
    return info;
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfFirst([&](const auto& i) { return p[0] * i; });
    for (size_t k = 1; k < p.size(); k += 4) {
      const auto fibre = Direction<T>::At(p[k + 3]);
      energy.OfFibre(fibre, fibre, [&](const auto& i, const auto& along) {
        return TautFibre(p[k], p[k + 1], p[k + 2] * i + (1.0 - 3.0 * p[k + 2]) * along);
      });
    }
  }
};

template <typename T>
using FibreReinforced = Rubber<FibreReinforcedEnergy, T>;

}  // namespace matident
