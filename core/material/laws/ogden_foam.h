#pragma once

#include "core/material/rubber/foam.h"

namespace matident {

// The foam of Hill and Storåkers, in the principal stretches l, with n = nu / (1 - 2 nu):
//
//     W = sum of 2 G_i / alpha_i^2 (l1^alpha_i + l2^alpha_i + l3^alpha_i - 3 + (J^(-n alpha_i) - 1) / n)
struct OgdenFoamEnergy {
  static LawInfo Describe(const LawOptions& options) {
    LawInfo info{.summary = "Foam up to large compression, in powers of the stretches."};
    for (int i = 1; i <= options.terms; ++i) {
      info.parameters.push_back(Numbered({"G", kStress, kAnyValue}, i));
      info.parameters.push_back(Numbered({"alpha", kDimensionless, kAnyValue, 2}, i));
    }
    info.parameters.push_back(kPoissonRatio);
    return info;
  }

  template <typename T>
  static void Add(std::span<const T> p, WholeEnergy<T>& energy) {
    // The parts that are linear in the logarithms cancel between the stretches and the volume.
    const T n = Lame(T(1), p.back());
    const auto sum_of = [&](const auto& logarithm, const T& on_modulus, const T& on_power) {
      auto sum = OgdenTerm(on_modulus * p[0], on_power * p[1], logarithm);
      for (size_t i = 2; i + 1 < p.size(); i += 2)
        sum = sum + OgdenTerm(on_modulus * p[i], on_power * p[i + 1], logarithm);
      return sum;
    };
    energy.OfStretches([&](const auto& logarithm) { return sum_of(logarithm, T(1), T(1)); });
    energy.OfInvariants(
        [&](const auto&, const auto&, const auto& iii) { return sum_of(0.5 * log1p(iii), n, -n); });
  }
};

template <typename T>
using OgdenFoam = Foam<OgdenFoamEnergy, T>;

}  // namespace matident
