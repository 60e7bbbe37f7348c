#pragma once

#include "core/material/math/finite_strain.h"
#include "core/material/math/isochoric.h"

namespace matident {

// One implicit stage of a flow of the form dCv/dt = rate (Cb - tr(Cb Cv^-1) / 3 Cv), whose six internal
// variables are (Cv - 1) / 2. It gives
//
//     Cv = A / det(A)^(1/3)      A = Cv at the start + x Cb      x = step rate
//
// So only the number x is unknown, however the rate depends on the state.
template <typename T>
Symmetric<T> ViscousTensor(const T* internal) {
  Symmetric<T> tensor;
  for (int k = 0; k < 6; ++k) tensor[k] = 2.0 * internal[k] + (k < 3 ? 1.0 : 0.0);
  return tensor;
}

// Cb^-1 times Cv at the start has the mean eigenvalue m, and a deviator with the invariants j2 and j3. Then,
// with y = m + x and the elastic tensor Be = Cb Cv^-1,
//
//     det A = y^3 - j2 y + j3      tr Be = det(A)^(-2/3) (3 y^2 - j2)
//     |dev Be|^2 = det(A)^(-4/3) (2 j2 y^2 - 6 j3 y + 2/3 j2^2)
template <typename T>
struct ViscousLag {
  T mean, j2, j3;

  static ViscousLag Of(const Isochoric<T>& c, const Symmetric<T>& start) {
    Symmetric<T> lag;
    for (int k = 0; k < 6; ++k) lag[k] = start[k] - c.tensor[k];
    std::array<T, 9> d;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        d[3 * i + j] = c.inverse[kEntryOfComponent[3 * i]] * lag[kEntryOfComponent[j]] +
                       c.inverse[kEntryOfComponent[3 * i + 1]] * lag[kEntryOfComponent[3 + j]] +
                       c.inverse[kEntryOfComponent[3 * i + 2]] * lag[kEntryOfComponent[6 + j]];
      }
    }
    const T shift = (d[0] + d[4] + d[8]) * (1.0 / 3);
    for (int i = 0; i < 9; i += 4) d[i] -= shift;
    return {1.0 + shift,
            0.5 * (d[0] * d[0] + d[4] * d[4] + d[8] * d[8]) + d[1] * d[3] + d[2] * d[6] + d[5] * d[7],
            d[0] * (d[4] * d[8] - d[5] * d[7]) - d[1] * (d[3] * d[8] - d[5] * d[6]) +
                d[2] * (d[3] * d[7] - d[4] * d[6])};
  }

  // det(A)^(-1/3)
  T Root(const T& y) const { return InverseCubeRoot(y * (y * y - j2) + j3); }
  // |dev Be|^2 det(A)^(4/3)
  T Square(const T& y) const { return y * (2.0 * j2 * y - 6.0 * j3) + (2.0 / 3) * j2 * j2; }
};

// Ends the stage with this x, and gives Cv^-1. False if Cv is not positive definite.
template <typename T>
bool EndViscousStage(const Isochoric<T>& c, Symmetric<T> a, const T& x, T* internal, Symmetric<T>& inverse) {
  // Only the shape of A counts. This size keeps it at exactly 1 at rest, and its determinant near 1.
  const T fraction = x / (1.0 + x);
  for (int k = 0; k < 6; ++k) a[k] += fraction * (c.tensor[k] - a[k]);
  inverse = Cofactors(a);
  const T determinant = Determinant(a, inverse);
  if (!Holds(a[kXX] > 0.0 && inverse[kZZ] > 0.0 && determinant > 0.0)) return false;
  const T root = InverseCubeRoot(determinant);
  const T half = 0.5 * root, square = root * root;
  for (int k = 0; k < 6; ++k) {
    internal[k] = half * a[k] - (k < 3 ? 0.5 : 0.0);
    inverse[k] *= square;
  }
  return true;
}

// Beyond this logarithm of x, a branch has long relaxed, and y^3 would overflow.
inline constexpr double kLargestLogFlow = 150;

}  // namespace matident
