// Newton's method for a few unknowns at one material point, differentiated at its root. A law writes only its
// residual, once, for any number type.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "core/base/number.h"
#include "core/material/math/slope.h"

namespace matident {

// Of arrays with `kMost` entries, the first `count` take part.
template <size_t kMost>
class LocalNewton {
 public:
  template <typename T>
  using Unknowns = std::array<T, kMost>;

  explicit LocalNewton(int count) : count_(count) {}

  // `residual` maps Unknowns<Slope> to the same, and is of the order of 1 where it is far off. False without
  // a root.
  template <typename Residual>
  bool Solve(const Residual& residual, const Unknowns<double>& guess) {
    constexpr int kMostIterations = 100;
    constexpr double kTolerance = 1e-11;
    root_ = guess;
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      Unknowns<double> step = Linearize(residual);
      const double size = Norm(step);
      if (!std::isfinite(size) || !Factorize()) return false;
      Substitute(step);
      if (size <= kTolerance) return true;
      if (!SearchAlong(residual, step, size)) return false;
    }
    return false;
  }

  // After Solve, the root with the derivatives that the same `residual` on numbers of type T gives it:
  //
  //     d root = -Jacobian^-1 d residual
  template <typename T, typename Residual>
  Unknowns<T> RootOf(const Residual& residual) const {
    Unknowns<T> root{};
    for (int i = 0; i < count_; ++i) root[i] = T(root_[i]);
    Unknowns<T> step = residual(root);
    Substitute(step);
    for (int i = 0; i < count_; ++i) root[i] -= step[i];
    return root;
  }

 private:
  template <typename T>
  double Norm(const Unknowns<T>& values) const {
    double sum = 0;
    for (int i = 0; i < count_; ++i) sum += ValueOf(values[i]) * ValueOf(values[i]);
    return std::sqrt(sum);
  }

  // Fills the Jacobian column by column, and returns the residual.
  template <typename Residual>
  Unknowns<double> Linearize(const Residual& residual) {
    Unknowns<double> values{};
    for (int column = 0; column < count_; ++column) {
      Unknowns<Slope> at;
      for (int i = 0; i < count_; ++i) at[i] = Slope(root_[i], i == column ? 1 : 0);
      const Unknowns<Slope> found = residual(at);
      for (int i = 0; i < count_; ++i) {
        values[i] = found[i].a;
        factors_[i][column] = found[i].v;
      }
    }
    return values;
  }

  // Halves the step until the residual falls.
  template <typename Residual>
  bool SearchAlong(const Residual& residual, const Unknowns<double>& step, double size) {
    constexpr int kMostHalvings = 30;
    constexpr double kLeastGain = 1e-4;
    double length = 1;
    for (int halving = 0; halving < kMostHalvings; ++halving, length /= 2) {
      Unknowns<Slope> at;
      for (int i = 0; i < count_; ++i) at[i] = root_[i] - length * step[i];
      if (!(Norm(residual(at)) <= (1 - kLeastGain * length) * size)) continue;
      for (int i = 0; i < count_; ++i) root_[i] = at[i].a;
      return true;
    }
    return false;
  }

  // Gauss's elimination with row pivots. Clients read the laws' tables, and have no Eigen.
  bool Factorize() {
    for (int k = 0; k < count_; ++k) {
      pivots_[k] = k;
      for (int i = k + 1; i < count_; ++i) {
        if (std::abs(factors_[i][k]) > std::abs(factors_[pivots_[k]][k])) pivots_[k] = i;
      }
      std::swap(factors_[k], factors_[pivots_[k]]);
      if (!std::isnormal(factors_[k][k])) return false;
      for (int i = k + 1; i < count_; ++i) {
        factors_[i][k] /= factors_[k][k];
        for (int j = k + 1; j < count_; ++j) factors_[i][j] -= factors_[i][k] * factors_[k][j];
      }
    }
    return true;
  }

  template <typename T>
  void Substitute(Unknowns<T>& x) const {
    for (int k = 0; k < count_; ++k) std::swap(x[k], x[pivots_[k]]);
    for (int i = 0; i < count_; ++i) {
      for (int j = 0; j < i; ++j) x[i] -= factors_[i][j] * x[j];
    }
    for (int i = count_ - 1; i >= 0; --i) {
      for (int j = i + 1; j < count_; ++j) x[i] -= factors_[i][j] * x[j];
      x[i] = (1 / factors_[i][i]) * x[i];
    }
  }

  int count_;
  Unknowns<double> root_{};
  std::array<Unknowns<double>, kMost> factors_{};
  Unknowns<int> pivots_{};
};

}  // namespace matident
