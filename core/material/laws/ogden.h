#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = sum of 2 G_i / alpha_i^2 (l1^alpha_i + l2^alpha_i + l3^alpha_i - 3), in the principal stretches l of
// Cb. G_i is the term's shear modulus, so a positive one is stable whatever alpha_i. Ogden's own mu_i is 2
// G_i / alpha_i.
struct OgdenEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;
  static constexpr bool kOfFirstInvariant = false;

  static LawInfo Describe(const LawOptions& options) {
    LawInfo info{.summary = "Rubber and soft tissue up to the largest strains, in powers of the stretches."};
    for (int i = 1; i <= options.terms; ++i) {
      info.parameters.push_back(Numbered({"G", kStress, kAnyValue}, i));
      info.parameters.push_back(Numbered({"alpha", kDimensionless, kAnyValue, 2}, i));
    }
    return info;
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    // The logarithms of the three stretches add up to 0.
    energy.OfStretches([&](const auto& logarithm) {
      auto sum = OgdenTerm(p[0], p[1], logarithm);
      for (size_t i = 2; i < p.size(); i += 2) sum = sum + OgdenTerm(p[i], p[i + 1], logarithm);
      return sum;
    });
  }
};

template <typename T>
using Ogden = Rubber<OgdenEnergy, T>;

}  // namespace matident
