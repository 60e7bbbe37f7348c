// What a law may ask of its number type. That is double, a dual number, or a traced number, which writes down
// what is done with it and so turns a law into a program for another solver.
#pragma once

#include <cmath>
#include <type_traits>

namespace matident {

class Traced;

template <typename T>
inline constexpr bool kIsTraced = std::is_same_v<T, Traced>;
// It carries no derivatives.
template <typename T>
inline constexpr bool kIsPlain = std::is_arithmetic_v<T> || kIsTraced<T>;

template <typename T>
auto ValueOf(const T& number) {
  if constexpr (kIsPlain<T>) {
    return number;
  } else {
    return number.a;
  }
}

template <typename T>
using PlainOf = std::conditional_t<kIsTraced<T>, T, double>;

// A traced number has no value yet, so a comparison of it is no bool. A law decides through these four, which
// the tracer overloads.

template <typename Then, typename Otherwise>
auto If(bool condition, const Then& then, const Otherwise& otherwise) {
  return condition ? then() : otherwise();
}
// For what a law needs in order to have an answer.
inline bool Holds(bool condition) { return condition; }
// For a short cut, which a traced law does without.
inline bool Surely(bool condition) { return condition; }
inline bool IsFinite(double value) { return std::isfinite(value); }

template <typename T>
T Larger(const T& a, const T& b) {
  return If(
      ValueOf(a) > ValueOf(b), [&] { return a; }, [&] { return b; });
}

template <typename T>
T Smaller(const T& a, const T& b) {
  return If(
      ValueOf(a) > ValueOf(b), [&] { return b; }, [&] { return a; });
}

// With all its derivatives.
template <typename T>
bool IsZero(const T& number) {
  if constexpr (kIsPlain<T>) {
    return Surely(number == 0);
  } else if constexpr (std::is_arithmetic_v<decltype(number.v)>) {
    return number.a == 0 && number.v == 0;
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

// Below this base, where the slope of a power may be infinite, it goes on as a straight line.
inline constexpr double kLeastBase = 1e-30;

// x^exponent
template <typename T>
T Power(const T& x, const T& exponent) {
  using std::exp, std::log;
  return If(
      ValueOf(x) > kLeastBase, [&] { return exp(exponent * log(x)); },
      [&] { return x * exp(std::log(kLeastBase) * (exponent - 1.0)); });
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
