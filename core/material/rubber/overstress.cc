#include "core/material/rubber/overstress.h"

#include <optional>

#include "core/material/math/dual.h"
#include "core/material/math/finite_strain.h"
#include "core/material/math/scalar_root.h"

namespace matident {
namespace {

// The stage gives Cv = A / det(A)^(1/3), with A = start + x Cb and x = 4 step mu / eta. So only the number x
// is unknown. Let Cb^-1 start have the mean eigenvalue m, and a deviator with the invariants j2 and j3. Then,
// with y = m + x,
//
//     det A = y^3 - j2 y + j3        |M|^2 = 4 mu^2 det(A)^(-4/3) (2 j2 y^2 - 6 j3 y + 2/3 j2^2)
//
// This returns ln(eta_rest / eta).
template <typename T>
std::optional<T> SolveThinning(const Isochoric<T>& c, const Symmetric<T>& start, const T& flow,
                               const T& thinning) {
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
  const T mean = (d[0] + d[4] + d[8]) * (1.0 / 3);
  for (int i = 0; i < 9; i += 4) d[i] -= mean;
  const T j2 = 0.5 * (d[0] * d[0] + d[4] * d[4] + d[8] * d[8]) + d[1] * d[3] + d[2] * d[6] + d[5] * d[7];
  if (!(j2 > 1e-30)) return T(0);
  const T j3 = d[0] * (d[4] * d[8] - d[5] * d[7]) - d[1] * (d[3] * d[8] - d[5] * d[6]) +
               d[2] * (d[3] * d[7] - d[4] * d[6]);
  const auto equation = [](const auto& z, const auto& given) {
    using std::exp, std::sqrt;
    const auto& [m, second, third, x_rest, factor] = given;
    // Beyond this the branch has long relaxed, and y^3 would overflow.
    if (z > 150.0) return z;
    const auto y = m + (IsZero(z) ? x_rest : x_rest * exp(z));
    const auto root = InverseCubeRoot(y * (y * y - second) + third);
    return z -
           factor * root * root * sqrt(y * (2.0 * second * y - 6.0 * third) + (2.0 / 3) * second * second);
  };
  return ScalarRoot(equation, std::array{1.0 + mean, j2, j3, flow, thinning});
}

}  // namespace

template <typename T>
[[gnu::flatten]] bool Overstress<T>::Add(const Isochoric<T>& c, const T* start, T* internal,
                                         Symmetric<T>& stress) const {
  using std::exp;
  Symmetric<T> a;
  for (int k = 0; k < 6; ++k) a[k] = 2.0 * start[k] + (k < 3 ? 1.0 : 0.0);
  T x = flow_;
  if (flow_ > 0.0 && !IsZero(thinning_)) {
    const std::optional<T> logarithm = SolveThinning(c, a, flow_, thinning_);
    if (!logarithm) return false;
    x *= exp(*logarithm);
  }
  // Only the shape of A counts. This size keeps it at exactly 1 at rest, and its determinant near 1.
  const T fraction = x / (1.0 + x);
  for (int k = 0; k < 6; ++k) a[k] += fraction * (c.tensor[k] - a[k]);
  const Symmetric<T> cofactors = Cofactors(a);
  const T determinant = Determinant(a, cofactors);
  if (!(a[kXX] > 0.0 && cofactors[kZZ] > 0.0 && determinant > 0.0)) return false;
  const T root = InverseCubeRoot(determinant);
  const T half = 0.5 * root, stiffness = twice_mu_ * root * root;
  for (int k = 0; k < 6; ++k) {
    internal[k] = half * a[k] - (k < 3 ? 0.5 : 0.0);
    stress[k] += stiffness * cofactors[k];
  }
  return true;
}

template class Overstress<double>;
template class Overstress<Dual>;
template class Overstress<WideDual>;

}  // namespace matident
