#pragma once

#include <cmath>

namespace matident {

// A number with one derivative, for a law's own Newton iteration. Clients read the laws' tables and have no
// Eigen, which rules out the dual numbers of the element loops.
struct Slope {
  double a = 0, v = 0;  // The value and the derivative, under the names that dual numbers have.

  Slope() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): a law writes its constants as plain numbers.
  Slope(double value, double derivative = 0) : a(value), v(derivative) {}

  friend Slope operator-(const Slope& x) { return {-x.a, -x.v}; }
  friend Slope operator+(const Slope& x, const Slope& y) { return {x.a + y.a, x.v + y.v}; }
  friend Slope operator-(const Slope& x, const Slope& y) { return {x.a - y.a, x.v - y.v}; }
  friend Slope operator*(const Slope& x, const Slope& y) { return {x.a * y.a, x.v * y.a + x.a * y.v}; }
  friend Slope operator*(double x, const Slope& y) { return {x * y.a, x * y.v}; }
  friend Slope operator/(const Slope& x, const Slope& y) {
    const double inverse = 1 / y.a, ratio = x.a * inverse;
    return {ratio, (x.v - ratio * y.v) * inverse};
  }
  Slope& operator+=(const Slope& y) { return *this = *this + y; }
  Slope& operator-=(const Slope& y) { return *this = *this - y; }
  Slope& operator/=(const Slope& y) { return *this = *this / y; }

  friend Slope exp(const Slope& x) { return std::exp(x.a) * Slope(1, x.v); }
  friend Slope log(const Slope& x) { return {std::log(x.a), x.v / x.a}; }
  friend Slope sqrt(const Slope& x) { return std::sqrt(x.a) * Slope(1, x.v / (2 * x.a)); }
  friend Slope sin(const Slope& x) { return {std::sin(x.a), x.v * std::cos(x.a)}; }
  friend Slope cos(const Slope& x) { return {std::cos(x.a), -x.v * std::sin(x.a)}; }
};

}  // namespace matident
