#pragma once

#include "core/material/law.h"

namespace matident {

// A nonlinear law for the tests of Newton's method: Hooke's, plus a term of the energy `cubic` |strain|^4
// / 4. It has no answer beyond a strain of 0.5.
template <typename T>
class StiffeningLaw {
 public:
  static LawInfo Describe(const LawOptions& /*options*/) {
    return {.parameters = {{"E", kStress, kPositive}, kPoissonRatio, {"cubic", kStress, kPositive}}};
  }

  StiffeningLaw(std::span<const T> p, const LawOptions& /*options*/, const PointContext& /*context*/)
      : modulus_(p[0]), hooke_(p[1]), cubic_(p[2]) {}

  bool Stress(const Symmetric<T>& strain, const T* /*start*/, T* /*internal*/, Symmetric<T>& stress) const {
    T square(0);
    for (int k = 0; k < 6; ++k) square += (k < 3 ? 1.0 : 2.0) * strain[k] * strain[k];
    stress = hooke_(strain);
    for (int k = 0; k < 6; ++k) stress[k] = modulus_ * stress[k] + cubic_ * square * strain[k];
    return square < 0.25;
  }

 private:
  T modulus_;
  UnitHooke<T> hooke_;
  T cubic_;
};

}  // namespace matident
