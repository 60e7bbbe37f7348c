#pragma once

#include "core/material/math/spectral.h"
#include "core/material/rubber/rubber.h"

namespace matident {

// W = sum of 2 G_i / alpha_i^2 (l1^alpha_i + l2^alpha_i + l3^alpha_i - 3), in the principal stretches l of
// Cb. G_i is the term's shear modulus, so a positive one is stable whatever alpha_i. Ogden's own mu_i is 2
// G_i / alpha_i.
struct OgdenEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;

  static LawInfo Describe(const LawOptions& options) {
    LawInfo info{.summary = "Rubber and soft tissue up to the largest strains, in powers of the stretches."};
    for (int i = 1; i <= options.terms; ++i) {
      info.parameters.push_back(Numbered({"G", kStress, kAnyValue}, i));
      info.parameters.push_back(Numbered({"alpha", kDimensionless, kAnyValue, 2}, i));
    }
    return info;
  }

  template <typename T>
  static Symmetric<T> Stress(std::span<const T> p, const Isochoric<T>& c) {
    // With a = alpha / 2, each term gives G (x^a - 1) / (a x) for an eigenvalue x. The 1 adds only a
    // pressure.
    return MapEigenvalues(c.tensor, [&](const T& x) {
      using std::expm1, std::log;
      const T logarithm = log(x);
      Mapped<T> sum{T(0), 0};
      for (size_t i = 0; i < p.size(); i += 2) {
        const T e = 0.5 * p[i + 1] * logarithm;
        const T power = logarithm * (std::abs(ValueOf(e)) < 1e-4 ? 1.0 + e * (0.5 + e / 6.0) : expm1(e) / e);
        sum.value += p[i] * power / x;
        sum.slope += ValueOf(p[i] * (1.0 + (0.5 * p[i + 1] - 1.0) * power) / (x * x));
      }
      return sum;
    });
  }
};

template <typename T>
using Ogden = Rubber<OgdenEnergy, T>;

}  // namespace matident
