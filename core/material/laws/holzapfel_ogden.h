#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// Holzapfel and Ogden (2009). The fibres f lie at `angle` from x toward y, and the sheets s across them in
// that plane. Both bear only tension. With e_fs = f' (Cb - 1) s, and likewise e_ff and e_ss,
//
//     W = a / (2 b) (exp(b (I - 3)) - 1) + af / (2 bf) (exp(bf <e_ff>^2) - 1)
//       + as / (2 bs) (exp(bs <e_ss>^2) - 1) + afs / (2 bfs) (exp(bfs e_fs^2) - 1)
struct HolzapfelOgdenEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kLogarithmic;
  static constexpr bool kOfFirstInvariant = false;

  static LawInfo Describe(const LawOptions& /*options*/) {
    LawInfo info{.summary = "Heart muscle, with fibres and sheets.",
                 .parameters = {{"a", kStress, kPositive}, {"b", kDimensionless, kNotNegative}},
                 .isotropic = false};
    for (const std::string part : {"f", "s", "fs"}) {
      const std::optional<double> fallback = part == "f" ? std::nullopt : std::optional(0.0);
      info.parameters.push_back({"a" + part, kStress, kNotNegative, 0, fallback});
      info.parameters.push_back({"b" + part, kDimensionless, kNotNegative, 0, fallback});
    }
    info.parameters.push_back({"angle", kAngle, kAnyValue, 30, 0.0});
    return info;
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    const auto fibre = Direction<T>::At(p[8]);
    const Direction<T> sheet{-fibre.y, fibre.x};
    energy.OfFirst([&](const auto& i) { return (0.5 * p[0]) * ExpGrowth(p[1], i); });
    energy.OfFibre(fibre, fibre, [&](const auto&, const auto& e) { return TautFibre(p[2], p[3], e); });
    energy.OfFibre(sheet, sheet, [&](const auto&, const auto& e) { return TautFibre(p[4], p[5], e); });
    energy.OfFibre(fibre, sheet,
                   [&](const auto&, const auto& e) { return (0.5 * p[6]) * ExpGrowth(p[7], e * e); });
  }
};

template <typename T>
using HolzapfelOgden = Rubber<HolzapfelOgdenEnergy, T>;

}  // namespace matident
