#pragma once

#include "core/material/law.h"

namespace matident {

// The compressible energy mu/2 (tr C - 3) - mu ln J + lambda/2 (ln J)^2, with Lamé's constants from E and nu.
// S = C^-1 (2 mu strain + lambda ln J), which keeps the digits of a small strain.
template <typename T>
class CompressibleNeoHooke {
 public:
  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Neo-Hooke for foams and the skeletons of mixtures.",
            .parameters = {{"E", kStress, kPositive}, kPoissonRatio},
            .finite = true};
  }

  CompressibleNeoHooke(std::span<const T> p, const LawOptions& /*options*/, const PointContext& /*context*/)
      : twice_mu_(p[0] / (1.0 + p[1])), lambda_(Lame(twice_mu_, p[1])) {}

  bool Stress(const Symmetric<T>& strain, const T* /*start*/, T* /*internal*/, Symmetric<T>& stress) const {
    using std::log1p;
    // With e the strain: det C = 1 + 2 tr e + 4 tr cof e + 8 det e, and
    // cof C e = (1 + 2 tr e) e - 2 e e + 4 det e = e + 2 (tr cof e - cof e) + 4 det e.
    const Symmetric<T> cofactors = Cofactors(strain);
    const T first = Trace(strain), second = Trace(cofactors), third = Determinant(strain, cofactors);
    const T growth = 2.0 * first + 4.0 * second + 8.0 * third;
    if (!Holds(growth > -1.0)) return false;
    const T shear = twice_mu_ / (1.0 + growth);
    const T bulk = 0.5 * lambda_ * log1p(growth) / (1.0 + growth);
    for (int k = 0; k < 6; ++k)
      stress[k] = shear * (strain[k] - 2.0 * cofactors[k]) + bulk * (4.0 * cofactors[k] - 2.0 * strain[k]);
    for (int k = 0; k < 3; ++k)
      stress[k] += shear * (2.0 * second + 4.0 * third) + bulk * (1.0 + 2.0 * first);
    return true;
  }

 private:
  T twice_mu_, lambda_;
};

}  // namespace matident
