#pragma once

#include <array>
#include <optional>

#include "core/base/number.h"
#include "core/material/math/slope.h"

namespace matident {

// The x >= 0 at which f(x, coefficients) vanishes. f is not positive at 0 and rises with a slope of about 1
// or more. It takes any number type: the search runs on plain numbers, and is differentiated once, at the
// root.
template <typename T, size_t kCount, typename Function>
std::optional<T> ScalarRoot(const Function& f, const std::array<T, kCount>& coefficients) {
  constexpr int kMostIterations = 200;
  std::array<double, kCount> plain;
  for (size_t k = 0; k < kCount; ++k) plain[k] = ValueOf(coefficients[k]);
  double a = 0, at_a = f(0.0, plain);
  double root = std::max(-at_a, 0.0);
  // False position between a and the latest point, with the Illinois rule against a stuck end.
  double b = 0, at_b = at_a;
  for (int iteration = 0; root != b; ++iteration) {
    const double value = f(root, plain);
    if (iteration == kMostIterations || !std::isfinite(value)) return std::nullopt;
    const double last = b, at_last = at_b;
    if ((value < 0) != (at_b < 0)) {
      a = b;
      at_a = at_b;
    } else {
      at_a /= 2;
    }
    b = root;
    at_b = value;
    if (std::abs(value) < 1e-13 * root) break;
    if (value < 0 && at_a < 0) {
      root *= 2;
      continue;
    }
    root = b - value * (b - last) / (value - at_last);
    const bool inside = (root - a) * (root - b) <= 0;
    // The secant's error is the product of its distances from the two points, times the curvature.
    if (inside && std::abs((root - b) * (root - last)) * root < 1e-11 * std::min(1.0, 1e3 * root)) break;
    if (!inside) root = b - value * (b - a) / (value - at_a);
  }
  if constexpr (kIsPlain<T>) {
    return root;
  } else {
    std::array<Slope, kCount> constants;
    for (size_t k = 0; k < kCount; ++k) constants[k] = Slope(plain[k]);
    return root - f(T(root), coefficients) / f(Slope(root, 1), constants).v;
  }
}

struct Root {
  double value;
  double slope;  // Of the function, there.
};

// The same for an f of a Slope, whose values are of the order of 1. The root lies above `below`.
template <typename Function>
std::optional<Root> NewtonRoot(const Function& f, double x, double below = 0) {
  constexpr int kMostIterations = 100;
  // The step from there is still taken, and leaves about the square of this.
  constexpr double kLastValue = 1e-9;
  const double least = below;
  double above = HUGE_VAL;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const Slope at = f(Slope(x, 1));
    if (!std::isfinite(at.a)) break;
    const double next = x - at.a / at.v;
    if (std::abs(at.a) < kLastValue) return Root{next > least ? next : x, at.v};
    (at.a < 0 ? below : above) = x;
    x = next > below && next < above ? next : (below + above) / 2;
  }
  return std::nullopt;
}

}  // namespace matident
