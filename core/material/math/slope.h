#pragma once

#include <cmath>

namespace matident {

// A number with one derivative, for a law's own Newton iteration. Clients read the laws' tables and have no
// Eigen, which rules out the dual numbers of the element loops.
struct Slope {
  double a = 0, slope = 0;

  Slope() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): a law writes its constants as plain numbers.
  Slope(double value, double derivative = 0) : a(value), slope(derivative) {}

  friend Slope operator-(const Slope& x) { return {-x.a, -x.slope}; }
  friend Slope operator+(const Slope& x, const Slope& y) { return {x.a + y.a, x.slope + y.slope}; }
  friend Slope operator-(const Slope& x, const Slope& y) { return {x.a - y.a, x.slope - y.slope}; }
  friend Slope operator*(const Slope& x, const Slope& y) {
    return {x.a * y.a, x.slope * y.a + x.a * y.slope};
  }
  friend Slope operator*(double x, const Slope& y) { return {x * y.a, x * y.slope}; }
  friend Slope operator/(const Slope& x, const Slope& y) {
    const double inverse = 1 / y.a, ratio = x.a * inverse;
    return {ratio, (x.slope - ratio * y.slope) * inverse};
  }
  Slope& operator+=(const Slope& y) { return *this = *this + y; }
  Slope& operator-=(const Slope& y) { return *this = *this - y; }
  Slope& operator/=(const Slope& y) { return *this = *this / y; }

  friend Slope exp(const Slope& x) { return std::exp(x.a) * Slope(1, x.slope); }
  friend Slope log(const Slope& x) { return {std::log(x.a), x.slope / x.a}; }
  friend Slope sqrt(const Slope& x) { return std::sqrt(x.a) * Slope(1, x.slope / (2 * x.a)); }
  friend Slope sin(const Slope& x) { return {std::sin(x.a), x.slope * std::cos(x.a)}; }
  friend Slope cos(const Slope& x) { return {std::cos(x.a), -x.slope * std::sin(x.a)}; }
};

}  // namespace matident
