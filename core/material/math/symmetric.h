#pragma once

#include <array>

#include "core/base/number.h"

namespace matident {

// A symmetric tensor. The shear entries are tensor components, not doubled.
template <typename T>
using Symmetric = std::array<T, 6>;

enum SymmetricIndex { kXX, kYY, kZZ, kXY, kYZ, kXZ };

template <typename T>
T Trace(const Symmetric<T>& a) {
  return a[kXX] + a[kYY] + a[kZZ];
}

template <typename T>
Symmetric<T> Cofactors(const Symmetric<T>& a) {
  return {a[kYY] * a[kZZ] - a[kYZ] * a[kYZ], a[kXX] * a[kZZ] - a[kXZ] * a[kXZ],
          a[kXX] * a[kYY] - a[kXY] * a[kXY], a[kXZ] * a[kYZ] - a[kXY] * a[kZZ],
          a[kXY] * a[kXZ] - a[kXX] * a[kYZ], a[kXY] * a[kYZ] - a[kXZ] * a[kYY]};
}

template <typename T>
T Determinant(const Symmetric<T>& a, const Symmetric<T>& cofactors) {
  return a[kXX] * cofactors[kXX] + a[kXY] * cofactors[kXY] + a[kXZ] * cofactors[kXZ];
}

// Lamé's first constant. At a Poisson ratio of 0.5 the model supplies the pressure.
template <typename T>
T Lame(const T& twice_mu, const T& poisson) {
  return Surely(poisson == 0.5) ? T(0) : twice_mu * poisson / (1.0 - 2.0 * poisson);
}

// Hooke's law for a Young's modulus of 1.
template <typename T>
class UnitHooke {
 public:
  explicit UnitHooke(const T& poisson)
      : twice_mu_(1.0 / (1.0 + poisson)), lambda_(Lame(twice_mu_, poisson)) {}

  Symmetric<T> operator()(const Symmetric<T>& strain) const {
    const T pressure_part = lambda_ * Trace(strain);
    Symmetric<T> stress;
    for (int i = 0; i < 6; ++i) stress[i] = twice_mu_ * strain[i];
    for (int i = 0; i < 3; ++i) stress[i] += pressure_part;
    return stress;
  }

 private:
  T twice_mu_, lambda_;
};

// The components along axes that are turned about z.
template <typename T, typename Factor>
Symmetric<T> Rotate(const Symmetric<T>& a, const Factor& c, const Factor& s) {
  const Factor cc = c * c, ss = s * s, cs = c * s;
  return {cc * a[kXX] + ss * a[kYY] + 2.0 * cs * a[kXY],
          ss * a[kXX] + cc * a[kYY] - 2.0 * cs * a[kXY],
          a[kZZ],
          cs * (a[kYY] - a[kXX]) + (cc - ss) * a[kXY],
          c * a[kYZ] - s * a[kXZ],
          c * a[kXZ] + s * a[kYZ]};
}

}  // namespace matident
