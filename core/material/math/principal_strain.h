#pragma once

#include <algorithm>

#include "core/material/math/spectral.h"

namespace matident {

// The divided differences f[a, b] and f[a, b, c] of f(g) = ln(1 + 2 g) / 2.

template <typename Plain>
Plain FirstDifference(const Plain& a, const Plain& b) {
  using std::log1p;
  const Plain ratio = 2 * (a - b) / (1 + 2 * b);
  return If(
             ratio == 0, [] { return Plain(1); }, [&] { return log1p(ratio) / ratio; }) /
         (1 + 2 * b);
}

// `first` holds those of the first order among `g`.
inline double SecondDifference(const std::array<double, 3>& g, const Symmetric<double>& first,
                               std::array<int, 3> at) {
  // Below this spread, the limit is more accurate than the quotient.
  constexpr double kLeastSpread = 1e-5;
  std::ranges::sort(at, {}, [&](int i) { return g[i]; });
  const auto [low, middle, high] = at;
  const double square_stretch = 1 + 2 * (g[low] + g[middle] + g[high]) / 3;
  if (g[high] - g[low] < kLeastSpread * square_stretch) return -1 / (square_stretch * square_stretch);
  return (first[kEntryOfComponent[3 * high + middle]] - first[kEntryOfComponent[3 * middle + low]]) /
         (g[high] - g[low]);
}

// A principal axis within the plane, by Jacobi's rotation, which needs no trigonometric function.
inline std::array<double, 3> AxisInPlane(const Symmetric<double>& tensor) {
  const double half = (tensor[kXX] - tensor[kYY]) / 2, shear = tensor[kXY];
  const double along = half + std::copysign(std::sqrt(half * half + shear * shear), half);
  const double length = std::sqrt(along * along + shear * shear);
  constexpr double kLeastLength = 1e-150;  // Below it the squares underflow.
  if (length < kLeastLength) return {1, 0, 0};
  return {along / length, shear / length, 0};
}

// Green's strain at one point, along its principal axes. Those have no derivative where principal strains
// meet, so they are held, and all change lies in `change`, whose value is zero (Daleckii and Krein).
template <typename T>
class PrincipalStrain {
 public:
  PrincipalStrain(const T* gradient, bool flat) : flat_(flat) {
    const Symmetric<T> green = GreenStrain(gradient, flat);
    Symmetric<Plain> plain;
    std::ranges::transform(green, plain.begin(), ValueOf<T>);
    const bool turns_in_plane = flat && !kIsTraced<T>;
    if (!turns_in_plane) {
      basis_ = Eigenvectors(plain);
    } else if constexpr (!kIsTraced<T>) {
      basis_[0] = AxisInPlane(plain);
    }
    change_ = Turned(green, false);
    for (int i = 0; i < 3; ++i) values_[i] = ValueOf(change_[i]);
    for (T& entry : change_) entry -= ValueOf(entry);
    for (int i = 0; i < 3; ++i) {
      first_[i] = 1 / (1 + 2 * values_[i]);
      first_[3 + i] = FirstDifference(values_[i], values_[(i + 1) % 3]);
    }
  }

  // E_ij = f(g_i) delta_ij + f[g_i, g_j] change_ij
  Symmetric<T> Logarithm() const {
    using std::log1p;
    Symmetric<T> strain;
    for (int k = 0; k < 6; ++k) strain[k] = first_[k] * change_[k];
    for (int i = 0; i < 3; ++i) strain[i] += log1p(2 * values_[i]) / 2;
    return Turned(strain, true);
  }

  // S_ij = f[g_i, g_j] T_ij + sum over k of f[g_i, g_k, g_j] (change_ik T_kj + T_ik change_kj)
  Symmetric<T> SecondPiolaKirchhoff(const Symmetric<T>& conjugate) const {
    const Symmetric<T> own = Turned(conjugate, false);
    Symmetric<T> stress;
    for (int k = 0; k < 6; ++k) stress[k] = first_[k] * own[k];
    if constexpr (!kIsPlain<T>) {
      for (int entry = 0; entry < (flat_ ? kYZ : 6); ++entry) {
        const int i = entry % 3, j = entry < 3 ? i : (i + 1) % 3;
        for (int k = 0; k < 3; ++k) {
          if (flat_ && (k == 2) != (i == 2)) continue;
          const int ik = kEntryOfComponent[3 * i + k], kj = kEntryOfComponent[3 * k + j];
          stress[entry].v += SecondDifference(values_, first_, {i, k, j}) *
                             (own[kj].a * change_[ik].v + own[ik].a * change_[kj].v);
        }
      }
    }
    return Turned(stress, true);
  }

 private:
  using Plain = PlainOf<T>;

  Symmetric<T> Turned(const Symmetric<T>& tensor, bool back) const {
    return flat_ ? Rotate(tensor, basis_[0][0], back ? -basis_[0][1] : basis_[0][1])
                 : InBasis(tensor, basis_, back);
  }

  bool flat_;
  Basis<Plain> basis_{};
  std::array<Plain, 3> values_{};
  Symmetric<Plain> first_{};
  Symmetric<T> change_;
};

}  // namespace matident
