#pragma once

#include "core/material/math/finite_strain.h"

namespace matident {

using Basis = std::array<std::array<double, 3>, 3>;

// Orthonormal eigenvectors, one in each row, by rising eigenvalue.
Basis Eigenvectors(const Symmetric<double>& tensor);

// The components of `a` along the rows of `basis`, or with `back` the way back.
template <typename T>
Symmetric<T> InBasis(const Symmetric<T>& a, const Basis& basis, bool back) {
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

template <typename T>
struct Mapped {
  T value;
  double slope;
};

// The tensor with the eigenvectors of the positive definite `a`, and `function` of each of its eigenvalues.
// Eigenvectors have no derivative where eigenvalues meet. So they are held, and the shear entries in their
// basis, which are zero but for their derivatives, are scaled by divided differences (Daleckii and Krein).
template <typename T, typename Function>
Symmetric<T> MapEigenvalues(const Symmetric<T>& a, const Function& function) {
  Symmetric<double> plain;
  for (int k = 0; k < 6; ++k) plain[k] = ValueOf(a[k]);
  const Basis basis = Eigenvectors(plain);
  const Symmetric<T> principal = InBasis(a, basis, false);
  const std::array<Mapped<T>, 3> f = {function(principal[0]), function(principal[1]), function(principal[2])};
  Symmetric<T> mapped;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const double gap = ValueOf(principal[i]) - ValueOf(principal[j]);
    const double slope = std::abs(gap) < kEqualEigenvalues * ValueOf(principal[i])
                             ? (f[i].slope + f[j].slope) / 2
                             : (ValueOf(f[i].value) - ValueOf(f[j].value)) / gap;
    mapped[i] = f[i].value;
    mapped[3 + i] = slope * principal[3 + i];
  }
  return InBasis(mapped, basis, true);
}

}  // namespace matident
