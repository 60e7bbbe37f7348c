#pragma once

#include "core/material/rubber/rubber.h"

namespace matident {

// W = sum of c_ij (I - 3)^i (II - 3)^j, for i + j from 1 to the order. Within one order, i falls.
struct PolynomialEnergy {
  static constexpr Volumetric kVolumetric = Volumetric::kQuadratic;
  static constexpr bool kOfFirstInvariant = false;

  static LawInfo Describe(const LawOptions& options) {
    // Beyond it, the names would have more than one digit for each power.
    constexpr int kHighestOrder = 9;
    LawInfo info{.summary = "Rubber in powers of both invariants. A term that the job leaves out is 0."};
    for (int order = 1; order <= std::min(options.terms, kHighestOrder); ++order) {
      for (int j = 0; j <= order; ++j) {
        const std::string name = "c" + std::to_string(order - j) + std::to_string(j);
        info.parameters.push_back(
            PartialModulus(name, kAnyValue, order == 1 ? 0.5 : std::pow(0.1, order - 1)));
        info.parameters.back().fallback = 0;
      }
    }
    return info;
  }

  template <typename T>
  static void Add(std::span<const T> p, ShapeEnergy<T>& energy) {
    energy.OfInvariants([&](const auto& i, const auto& ii) {
      auto sum = p[0] * i + p[1] * ii;
      for (size_t order = 2, next = 2; next < p.size(); next += ++order) {
        // Horner's rule in II - 3, from the term without I.
        auto terms = p[next + order] * ii;
        auto rising = i;
        for (size_t j = order - 1; j > 0; --j, rising = rising * i)
          terms = (terms + p[next + j] * rising) * ii;
        sum = sum + terms + p[next] * rising;
      }
      return sum;
    });
  }
};

template <typename T>
using Polynomial = Rubber<PolynomialEnergy, T>;

}  // namespace matident
