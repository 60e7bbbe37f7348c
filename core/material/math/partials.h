// Forward differentiation on top of a law's number type T, which may carry derivatives of its own. An energy
// that is written for these numbers gives its stress.
#pragma once

#include <array>

#include "core/base/number.h"

namespace matident {

// A value with its partial derivatives in `kCount` variables.
template <typename T, size_t kCount>
struct Partials {
  T value;
  std::array<T, kCount> slopes;

  template <typename Other>
  static constexpr bool kIsConstant = std::is_same_v<Other, T> || std::is_same_v<Other, double>;

  static Partials Variable(const T& value, size_t index) {
    Partials variable{value, {}};
    variable.slopes[index] = T(1);
    return variable;
  }

  // A function of this, whose value and slope are known.
  template <typename Factor>
  Partials Chained(const T& result, const Factor& slope) const {
    Partials chained{result, {}};
    for (size_t k = 0; k < kCount; ++k) chained.slopes[k] = slope * slopes[k];
    return chained;
  }

  friend PlainOf<T> ValueOf(const Partials& x) { return ValueOf(x.value); }

  friend Partials operator+(Partials x, const Partials& y) {
    x.value += y.value;
    for (size_t k = 0; k < kCount; ++k) x.slopes[k] += y.slopes[k];
    return x;
  }
  friend Partials operator-(const Partials& x, const Partials& y) { return x + y.Chained(-y.value, -1.0); }
  friend Partials operator*(const Partials& x, const Partials& y) {
    Partials product = x.Chained(x.value * y.value, y.value);
    for (size_t k = 0; k < kCount; ++k) product.slopes[k] += x.value * y.slopes[k];
    return product;
  }
  friend Partials operator/(const Partials& x, const Partials& y) {
    const T inverse = 1.0 / y.value;
    return x * y.Chained(inverse, -inverse * inverse);
  }

  template <typename Constant>
  requires kIsConstant<Constant>
  friend Partials operator+(const Constant& c, const Partials& x) { return {c + x.value, x.slopes}; }
  template <typename Constant>
  requires kIsConstant<Constant>
  friend Partials operator*(const Constant& c, const Partials& x) { return x.Chained(c * x.value, c); }

  friend Partials expm1(const Partials& x) {
    using std::expm1;
    const T result = expm1(x.value);
    return x.Chained(result, result + 1.0);
  }
  friend Partials log1p(const Partials& x) {
    using std::log1p;
    return x.Chained(log1p(x.value), 1.0 / (1.0 + x.value));
  }
  friend Partials sqrt(const Partials& x) {
    using std::sqrt;
    const T result = sqrt(x.value);
    return x.Chained(result, 0.5 / result);
  }
};

// (exp(x) - 1 - x) / x^2, which is 1/2 at 0.
template <typename Number>
Number ExpRemainder(const Number& x) {
  using std::abs, std::expm1;
  // Below this, the series has more digits than the difference.
  constexpr double kSmall = 1e-2;
  return If(
      abs(ValueOf(x)) > kSmall, [&] { return (expm1(x) - x) / (x * x); },
      [&] {
        return 0.5 + x * (1.0 / 6 + x * (1.0 / 24 + x * (1.0 / 120 + x * (1.0 / 720 + (1.0 / 5040) * x))));
      });
}

// (exp(rate x) - 1) / rate, which is x at a rate of 0.
template <typename T, typename Number>
Number ExpGrowth(const T& rate, const Number& x) {
  const Number exponent = rate * x;
  return x + x * exponent * ExpRemainder(exponent);
}

}  // namespace matident
