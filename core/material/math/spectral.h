#pragma once

#include <optional>

#include "core/material/math/finite_strain.h"

namespace matident {

template <typename Plain>
using Basis = std::array<std::array<Plain, 3>, 3>;

// Orthonormal eigenvectors, one in each row, by rising eigenvalue.
Basis<double> Eigenvectors(const Symmetric<double>& tensor);

// The components of `a` along the rows of `basis`, or with `back` the way back.
template <typename T>
Symmetric<T> InBasis(const Symmetric<T>& a, const Basis<PlainOf<T>>& basis, bool back) {
  const auto q = [&](int i, int j) { return back ? basis[j][i] : basis[i][j]; };
  Symmetric<T> turned;
  for (int i = 0; i < 3; ++i) {
    std::array<T, 3> row;
    for (int k = 0; k < 3; ++k)
      row[k] = q(i, 0) * a[kEntryOfComponent[k]] + q(i, 1) * a[kEntryOfComponent[3 + k]] +
               q(i, 2) * a[kEntryOfComponent[6 + k]];
    for (int j = i; j < 3; ++j)
      turned[kEntryOfComponent[3 * i + j]] = row[0] * q(j, 0) + row[1] * q(j, 1) + row[2] * q(j, 2);
  }
  return turned;
}

// Eigenvalues that differ by less than this fraction count as equal.
inline constexpr double kEqualEigenvalues = 1e-5;

// The tensor with the eigenvectors of the positive definite `a`, and with `function` of its three eigenvalues
// as its own. That treats them alike. Eigenvectors have no derivative where eigenvalues meet. So they are
// held, and the shear entries in their basis, which are zero but for their derivatives, are scaled by divided
// differences (Daleckii and Krein).
template <typename T, typename Function>
Symmetric<T> MapEigenvalues(const Symmetric<T>& a, const Function& function) {
  Symmetric<PlainOf<T>> plain;
  for (int k = 0; k < 6; ++k) plain[k] = ValueOf(a[k]);
  const auto basis = Eigenvectors(plain);
  const Symmetric<T> principal = InBasis(a, basis, false);
  const std::array<T, 3> f = function({principal[0], principal[1], principal[2]});
  Symmetric<T> mapped = {f[0], f[1], f[2], T(0), T(0), T(0)};
  if constexpr (!kIsPlain<T>) {
    // Where two meet, their difference is the derivative of f_i - f_j as they part.
    std::optional<std::array<T, 3>> parted;
    for (int i = 0; i < 3; ++i) {
      const int j = (i + 1) % 3;
      const double gap = principal[i].a - principal[j].a;
      if (std::abs(gap) >= kEqualEigenvalues * principal[i].a) {
        mapped[3 + i] = (f[i].a - f[j].a) / gap * principal[3 + i];
        continue;
      }
      if (!parted) parted = function({T(principal[0].a, 0), T(principal[1].a, 1), T(principal[2].a, 2)});
      const T difference = (*parted)[i] - (*parted)[j];
      mapped[3 + i] = (difference.v[i] - difference.v[j]) / 2 * principal[3 + i];
    }
  }
  return InBasis(mapped, basis, true);
}

}  // namespace matident
