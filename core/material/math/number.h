// What a law may ask of its number type, which is double or a dual number.
#pragma once

#include <cmath>
#include <type_traits>

namespace matident {

template <typename T>
inline constexpr bool kIsPlain = std::is_arithmetic_v<T>;

template <typename T>
double ValueOf(const T& number) {
  if constexpr (kIsPlain<T>) {
    return number;
  } else {
    return number.a;
  }
}

// With all its derivatives.
template <typename T>
bool IsZero(const T& number) {
  if constexpr (kIsPlain<T>) {
    return number == 0;
  } else {
    return number.a == 0 && number.v.isZero(0);
  }
}

// A function of `argument` whose value and slope are known.
template <typename T>
T Chain(const T& argument, double value, [[maybe_unused]] double slope) {
  if constexpr (kIsPlain<T>) {
    return value;
  } else {
    return T(value, slope * argument.v);
  }
}

// x^exponent. Next to 0, where its slope may be infinite, it goes on as a straight line through the origin.
template <typename T>
T Power(const T& x, const T& exponent) {
  using std::exp, std::log;
  constexpr double kLeastBase = 1e-30;
  return ValueOf(x) > kLeastBase ? exp(exponent * log(x)) : x * exp(std::log(kLeastBase) * (exponent - 1.0));
}

// x^(-1/3). Volume ratios lie near 1, where a series and one correction are several times faster than cbrt.
template <typename T>
T InverseCubeRoot(const T& x) {
  const auto series = [](double d) {
    return d * (1.0 / 3 + d * (2.0 / 9)) + d * d * d * (14.0 / 81 + d * (35.0 / 243));
  };
  const double a = ValueOf(x);
  double root = std::abs(a - 1) < 0.2 ? 1 + series(1 - a) : 1 / std::cbrt(a);
  root += root * series(1 - a * root * root * root);
  return Chain(x, root, -(root * root) * (root * root) * (1.0 / 3));
}

}  // namespace matident
