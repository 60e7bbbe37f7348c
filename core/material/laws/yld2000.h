#pragma once

#include <numbers>

#include "core/material/laws/von_mises.h"

namespace matident {

// Barlat and co-workers' Yld2000-2d (2003), with the principal values X' and X" of two linear transformations
// of the plane stress:
//
//     2 equivalent^a = |X'1 - X'2|^a + |2 X"2 + X"1|^a + |2 X"1 + X"2|^a
//
// Shears across the sheet add to the square of that as they do under von Mises's condition.
template <typename T>
class Yld2000Form : public YieldForm<T> {
 public:
  Yld2000Form(YieldForm<T> isotropic, const std::array<T, 8>& alpha, const T& exponent)
      : YieldForm<T>(std::move(isotropic)),
        difference_{(1.0 / 3) * (2.0 * alpha[0] + alpha[1]), (-1.0 / 3) * (alpha[0] + 2.0 * alpha[1]),
                    2.0 * alpha[6]},
        exponent_(exponent) {
    const T l11 = 8.0 * alpha[4] + 2.0 * (alpha[3] - alpha[2] - alpha[5]);
    const T l12 = alpha[2] + 4.0 * (alpha[5] - alpha[3] - alpha[4]);
    const T l21 = alpha[5] + 4.0 * (alpha[2] - alpha[3] - alpha[4]);
    const T l22 = 8.0 * alpha[3] + 2.0 * (alpha[4] - alpha[2] - alpha[5]);
    center_ = {(1.0 / 6) * (l11 + l21), (1.0 / 6) * (l12 + l22)};
    radius_ = {(1.0 / 18) * (l11 - l21), (1.0 / 18) * (l12 - l22), alpha[7]};
  }

  // Half the gradient of Square, with tensor components for the shears.
  [[gnu::noinline, gnu::flatten]] Deviator<T> Direction(const Deviator<T>& stress, int count) const {
    using std::sqrt;
    Deviator<T> direction{};
    for (int k = 3; k < count; ++k) direction[k] = 1.5 * stress[k];
    // The powers of a stress in pascals could overflow.
    const double size =
        std::abs(ValueOf(stress[0])) + std::abs(ValueOf(stress[1])) + std::abs(ValueOf(stress[2]));
    if (size == 0) return direction;
    const std::array<T, 3> x = {(1 / size) * stress[0], (1 / size) * stress[1], (1 / size) * stress[2]};

    // (X'1 - X'2)^2 = d^2 + e^2, and the other two terms are center +- sqrt(u^2 + v^2).
    const T d = difference_[0] * x[0] + difference_[1] * x[1], e = difference_[2] * x[2];
    const T u = radius_[0] * x[0] + radius_[1] * x[1], v = radius_[2] * x[2];
    const T center = center_[0] * x[0] + center_[1] * x[1];
    // The root has no derivative where X"1 = X"2. Rounding it off changes the equivalent by under 1e-8.
    constexpr double kRounding = 1e-9;
    const T radius = sqrt(u * u + v * v + kRounding * center * center);
    const T upper = center + radius, lower = center - radius;

    // Each term is y^2 times one of these, and its slope is a y times it.
    const T half = 0.5 * exponent_ - 1.0;
    const T first = Power(d * d + e * e, half), above = Power(upper * upper, half),
            below = Power(lower * lower, half);
    const T mean = 0.5 * (first * (d * d + e * e) + above * upper * upper + below * lower * lower);
    const T by_radius = (above * upper - below * lower) / radius;
    const T by_center = above * upper + below * lower + kRounding * by_radius * center;
    const T factor = (size / 2) * Power(mean, 2.0 / exponent_ - 1.0);
    for (int k = 0; k < 2; ++k)
      direction[k] =
          factor * (first * d * difference_[k] + by_center * center_[k] + by_radius * u * radius_[k]);
    direction[2] = 0.5 * factor * (first * e * difference_[2] + by_radius * v * radius_[2]);
    return direction;
  }

  T Square(const Deviator<T>& stress, int count) const {
    const Deviator<T> direction = Direction(stress, count);
    T sum = stress[0] * direction[0] + stress[1] * direction[1];
    for (int k = 2; k < count; ++k) sum += 2.0 * stress[k] * direction[k];
    return sum;
  }

 private:
  std::array<T, 3> difference_, radius_;
  std::array<T, 2> center_;
  T exponent_;
};

// The first axis lies at `angle` from x toward y.
struct Yld2000Criterion : UsualCriterion {
  static constexpr bool kIsotropic = false;

  template <typename T>
  using Shape = Yld2000Form<T>;

  static const char* Describe(const LawOptions& /*options*/, std::vector<ParameterInfo>& table) {
    for (int i = 1; i <= 8; ++i)
      table.push_back(
          Guessed({"alpha" + std::to_string(i), kDimensionless, kAnyValue, 1}, StartGuess::Of::kOne));
    table.push_back({"a", kDimensionless, {2, HUGE_VAL, true}});
    table.push_back({"angle", kAngle, kAnyValue, 30, 0.0});
    return "Sheet metal after Barlat's Yld2000-2d, with the same parts as von_mises.";
  }

  template <typename T, typename Next>
  static Shape<T> Form(const LawOptions& options, Next& next) {
    using std::cos, std::sin;
    std::array<T, 8> alpha;
    for (T& one : alpha) one = next();
    const T exponent = next(), angle = next() * (std::numbers::pi / 180);
    YieldForm<T> isotropic = VonMisesCriterion::Form<T>(options, next);
    isotropic.turn = {cos(angle), sin(angle)};
    return {std::move(isotropic), alpha, exponent};
  }
};

template <typename T>
using Yld2000 = Plasticity<Yld2000Criterion, T>;

}  // namespace matident
