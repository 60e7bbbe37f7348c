// The operations of a formula and their derivatives, for each number type of number.h.
#pragma once

#include <array>
#include <numbers>

#include "core/base/number.h"

namespace matident {

enum class Operation {
  kNumber,
  kVariable,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kPower,
  kMin,
  kMax,
  // The rest has one operand.
  kNegate,
  kWholePower,
  kAbs,
  kSign,
  kSqrt,
  kExp,
  kLn,
  kLog10,
  kSin,
  kCos,
  kTan,
  kAtan,
  kSinh,
  kCosh,
  kTanh,
  kAsinh,
  kErf,
};

template <typename T>
T Operate(Operation operation, const T& x, const T& y, double number);

template <typename T>
T WholePower(const T& x, int power) {
  if (power < 0) return 1.0 / WholePower(x, -power);
  T product = power == 0 ? T(1) : x;
  for (int k = 1; k < power; ++k) product = product * x;
  return product;
}

// Rounding leaves I1 - 3 and the like just below 0, where a power would have no value.
template <typename Plain>
Plain BaseOf(const Plain& x) {
  constexpr double kRounding = 1e-12;
  return If(
      x < 0.0 && x > -kRounding, [] { return Plain(0); }, [&] { return x; });
}

// The functions that are not made of sums and products, on a number without derivatives.
template <typename Plain>
Plain Elementary(Operation operation, const Plain& x, const Plain& y) {
  using std::abs, std::sqrt, std::exp, std::log, std::log10, std::sin, std::cos, std::tan, std::atan;
  using std::sinh, std::cosh, std::tanh, std::asinh, std::erf, std::pow;
  using enum Operation;
  switch (operation) {
    case kPower:
      return pow(BaseOf(x), y);
    case kAbs:
      return abs(x);
    case kSign:
      return If(
          abs(x) > 0.0, [&] { return x / abs(x); }, [&] { return x; });
    case kSqrt:
      return sqrt(BaseOf(x));
    case kExp:
      return exp(x);
    case kLn:
      return log(x);
    case kLog10:
      return log10(x);
    case kSin:
      return sin(x);
    case kCos:
      return cos(x);
    case kTan:
      return tan(x);
    case kAtan:
      return atan(x);
    case kSinh:
      return sinh(x);
    case kCosh:
      return cosh(x);
    case kTanh:
      return tanh(x);
    case kAsinh:
      return asinh(x);
    default:
      return erf(x);
  }
}

// d result / dx, for a `result` of the operation on x and y.
template <typename T>
T SlopeInFirst(Operation operation, const T& x, const T& y, double number, const T& result) {
  using std::abs;
  using enum Operation;
  const auto of = [](Operation function, const T& argument) {
    return Operate(function, argument, argument, 0);
  };
  const auto one_if = [](const auto& condition) {
    return If(
        condition, [] { return T(1); }, [] { return T(0); });
  };
  switch (operation) {
    case kMultiply:
      return y;
    case kDivide:
      return 1.0 / y;
    case kPower: {
      const T base = If(
          abs(BaseOf(ValueOf(x))) < kLeastBase, [] { return T(kLeastBase); }, [&] { return x; });
      return y * Operate(kPower, base, y - 1.0, 0);
    }
    case kMin:
      return one_if(ValueOf(x) < ValueOf(y));
    case kMax:
      return one_if(ValueOf(x) > ValueOf(y));
    case kNegate:
      return T(-1);
    case kWholePower:
      return number == 0 ? T(0) : number * WholePower(x, static_cast<int>(number) - 1);
    case kAbs:
      return of(kSign, x);
    case kSign:
      return T(0);
    case kSqrt:
      return 0.5 / Larger(result, T(std::sqrt(kLeastBase)));
    case kExp:
      return result;
    case kLn:
      return 1.0 / x;
    case kLog10:
      return std::numbers::log10e / x;
    case kSin:
      return of(kCos, x);
    case kCos:
      return -of(kSin, x);
    case kTan:
      return 1.0 + result * result;
    case kAtan:
      return 1.0 / (1.0 + x * x);
    case kSinh:
      return of(kCosh, x);
    case kCosh:
      return of(kSinh, x);
    case kTanh:
      return 1.0 - result * result;
    case kAsinh:
      return 1.0 / of(kCosh, result);
    case kErf:
      return 2 * std::numbers::inv_sqrtpi * of(kExp, -x * x);
    default:
      return T(1);
  }
}

// d result / dy, of an operation with two operands.
template <typename T>
T SlopeInSecond(Operation operation, const T& x, const T& y, const T& result) {
  using enum Operation;
  switch (operation) {
    case kAdd:
      return T(1);
    case kSubtract:
      return T(-1);
    case kMultiply:
      return x;
    case kDivide:
      return -result / y;
    case kPower:
      return result * Operate(kLn, Larger(x, T(kLeastBase)), x, 0);
    default:
      return 1.0 - SlopeInFirst(operation, x, y, 0, result);
  }
}

// An operation with one operand ignores y.
template <typename T>
T Operate(Operation operation, const T& x, const T& y, double number) {
  using enum Operation;
  switch (operation) {
    case kAdd:
      return x + y;
    case kSubtract:
      return x - y;
    case kMultiply:
      return x * y;
    case kDivide:
      return x / y;
    case kNegate:
      return -x;
    case kWholePower:
      return WholePower(x, static_cast<int>(number));
    case kMin:
    case kMax:
      // An empty cell stays empty.
      if constexpr (!kIsTraced<T>) {
        if (std::isnan(ValueOf(x))) return x;
      }
      return If(
          operation == kMin ? ValueOf(x) < ValueOf(y) : ValueOf(x) > ValueOf(y), [&] { return x; },
          [&] { return y; });
    default:
      break;
  }
  if constexpr (kIsPlain<T>) {
    return Elementary(operation, x, y);
  } else {
    const double result = Elementary(operation, x.a, y.a);
    const T in_first = Chain(x, result, SlopeInFirst(operation, x.a, y.a, number, result));
    return operation == kPower ? in_first + Chain(y, 0, SlopeInSecond(operation, x.a, y.a, result))
                               : in_first;
  }
}

}  // namespace matident
