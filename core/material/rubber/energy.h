// A hyperelastic law states its energy W as a sum of terms. Each is a function of a few invariants, and its
// stress 2 dW/dC follows by differentiation.
#pragma once

#include <numbers>
#include <utility>

#include "core/material/math/isochoric.h"
#include "core/material/math/partials.h"
#include "core/material/math/spectral.h"

namespace matident {

// A unit vector in the plane of x and y.
template <typename T>
struct Direction {
  T x, y;

  // In degrees, from x toward y.
  static Direction At(const T& angle) {
    using std::cos, std::sin;
    const T radians = angle * (std::numbers::pi / 180);
    return {cos(radians), sin(radians)};
  }
};

template <typename T>
class EnergySum {
 public:
  T value{};
  Symmetric<T> stress{};

 protected:
  // W = the sum of w(ln l) over the principal stretches l of `c`.
  template <typename Term>
  void AddStretches(const Symmetric<T>& c, const Term& w) {
    AddPrincipal(c, [&](const std::array<T, 3>& squares, T& energy) {
      using std::log;
      std::array<T, 3> stresses;
      for (int i = 0; i < 3; ++i) {
        const Partials<T, 1> term = w(Partials<T, 1>{0.5 * log(squares[i]), {0.5 / squares[i]}});
        energy += term.value;
        stresses[i] = 2.0 * term.slopes[0];
      }
      return stresses;
    });
  }

  // `w` takes the eigenvalues of `c`. It adds W to its second argument, and returns 2 dW / d eigenvalue.
  template <typename Term>
  void AddPrincipal(const Symmetric<T>& c, const Term& w) {
    // Any later call is only for a derivative.
    T unused{};
    T* energy = &value;
    const Symmetric<T> added = MapEigenvalues(
        c, [&](const std::array<T, 3>& squares) { return w(squares, *std::exchange(energy, &unused)); });
    for (int k = 0; k < 6; ++k) stress[k] += added[k];
  }
};

// The energy of a change of shape. I and II are the invariants of Cb.
template <typename T>
class ShapeEnergy : public EnergySum<T> {
 public:
  explicit ShapeEnergy(const Isochoric<T>& c) : c_(c) {}

  // w(I - 3)
  template <typename Term>
  void OfFirst(const Term& w) {
    AddFirst(w(Partials<T, 1>::Variable(c_.First() - 3.0, 0)));
  }

  // w(I - 3, II - 3), where dII/dCb = I 1 - Cb
  template <typename Term>
  void OfInvariants(const Term& w) {
    const T first = c_.First();
    const auto term = w(Pair::Variable(first - 3.0, 0), Pair::Variable(c_.Second() - 3.0, 1));
    AddFirst(term);
    const T twice = 2.0 * term.slopes[1];
    for (int k = 0; k < 6; ++k) this->stress[k] += twice * (k < 3 ? first - c_.tensor[k] : -c_.tensor[k]);
  }

  // w(I - 3, a . (Cb - 1) b). With a = b the second is a fibre's squared stretch less 1.
  template <typename Term>
  void OfFibre(const Direction<T>& a, const Direction<T>& b, const Term& w) {
    const T xx = a.x * b.x, yy = a.y * b.y, xy = a.x * b.y + a.y * b.x;
    const T strain = xx * (c_.tensor[kXX] - 1.0) + yy * (c_.tensor[kYY] - 1.0) + xy * c_.tensor[kXY];
    const auto term = w(Pair::Variable(c_.First() - 3.0, 0), Pair::Variable(strain, 1));
    AddFirst(term);
    this->stress[kXX] += 2.0 * xx * term.slopes[1];
    this->stress[kYY] += 2.0 * yy * term.slopes[1];
    this->stress[kXY] += xy * term.slopes[1];
  }

  // The sum of w(ln l) over the principal stretches of Cb.
  template <typename Term>
  void OfStretches(const Term& w) {
    this->AddStretches(c_.tensor, w);
  }

 private:
  using Pair = Partials<T, 2>;

  template <size_t kCount>
  void AddFirst(const Partials<T, kCount>& term) {
    this->value += term.value;
    const T twice = 2.0 * term.slopes[0];
    for (int k = 0; k < 3; ++k) this->stress[k] += twice;
  }

  const Isochoric<T>& c_;
};

// An energy that does not split into shape and volume.
template <typename T>
class WholeEnergy : public EnergySum<T> {
 public:
  explicit WholeEnergy(const Symmetric<T>& strain) : strain_(strain) {}

  // w(I - 3, II - 3, III - 1), in the invariants of C. They follow from those of Green's strain E, so that a
  // small one keeps its digits:
  //
  //     I - 3 = 2 tr E      II - 3 = 4 tr E + 4 tr cof E      III - 1 = 2 tr E + 4 tr cof E + 8 det E
  template <typename Term>
  void OfInvariants(const Term& w) {
    using Triple = Partials<T, 3>;
    const Symmetric<T> cofactors = Cofactors(strain_);
    const Triple trace = Triple::Variable(Trace(strain_), 0), minors = Triple::Variable(Trace(cofactors), 1),
                 determinant = Triple::Variable(Determinant(strain_, cofactors), 2);
    const Triple term =
        w(2.0 * trace, 4.0 * (trace + minors), 2.0 * trace + 4.0 * minors + 8.0 * determinant);
    this->value += term.value;
    for (int k = 0; k < 6; ++k)
      this->stress[k] += term.slopes[2] * cofactors[k] - term.slopes[1] * strain_[k];
    for (int k = 0; k < 3; ++k) this->stress[k] += term.slopes[0] + term.slopes[1] * trace.value;
  }

  // The sum of w(ln l) over the principal stretches.
  template <typename Term>
  void OfStretches(const Term& w) {
    Symmetric<T> c;
    for (int k = 0; k < 6; ++k) c[k] = 2.0 * strain_[k] + (k < 3 ? 1.0 : 0.0);
    this->AddStretches(c, w);
  }

 private:
  const Symmetric<T>& strain_;
};

// k1 / (2 k2) (exp(k2 e^2) - 1), for a fibre of the strain e that bears only tension.
template <typename T, typename Number>
Number TautFibre(const T& k1, const T& k2, const Number& e) {
  return If(
      ValueOf(e) < 0.0, [] { return Number{}; }, [&] { return (0.5 * k1) * ExpGrowth(k2, e * e); });
}

// 2 G / alpha^2 (l^alpha - 1 - alpha ln l), which is a term of Ogden's in one stretch l.
template <typename T, typename Number>
Number OgdenTerm(const T& modulus, const T& alpha, const Number& logarithm) {
  return (2.0 * modulus) * (logarithm * logarithm * ExpRemainder(alpha * logarithm));
}

}  // namespace matident
