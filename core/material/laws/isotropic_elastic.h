#pragma once

#include "core/material/law.h"

namespace matident {

// Hooke's law.
template <typename T>
class IsotropicElastic {
 public:
  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.summary = "Hooke's law.",
            .parameters = {{"E", kStress, kPositive}, kPoissonRatio},
            .linear = true,
            .serves_bars = true};
  }

  IsotropicElastic(std::span<const T> parameters, const LawOptions& /*options*/,
                   const PointContext& /*context*/)
      : modulus_(parameters[0]), hooke_(parameters[1]) {}

  bool Stress(const Symmetric<T>& strain, const T* /*start*/, T* /*internal*/, Symmetric<T>& stress) const {
    stress = hooke_(strain);
    for (T& entry : stress) entry *= modulus_;
    return true;
  }

 private:
  T modulus_;
  UnitHooke<T> hooke_;
};

}  // namespace matident
