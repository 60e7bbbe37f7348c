#pragma once

#include <optional>
#include <string>

#include "core/base/number.h"
#include "core/material/law.h"

namespace matident {

enum PlasticPart : unsigned {
  kLinearHardening = 1U << 0U,
  kVoce = 1U << 1U,
  kSwift = 1U << 2U,
  kPowerLaw = 1U << 3U,
  kLudwik = 1U << 4U,
  kHockettSherby = 1U << 5U,
  kSwiftVoce = 1U << 6U,
  kPlateau = 1U << 7U,
  kPiecewiseLinear = 1U << 8U,
  kCowperSymonds = 1U << 9U,
  // Only Johnson and Cook's law has these.
  kLogarithmicRate = 1U << 10U,
  kThermalSoftening = 1U << 11U,
  kAdiabaticHeating = 1U << 12U,
};

// The components of a stress that a yield condition sees: xx - zz, yy - zz, xy, yz and xz.
template <typename T>
using Deviator = std::array<T, 5>;

// Each part adds its rows to the law's table, and takes as many values from `next` in its constructor.

// Chaboche's: d alpha = (C (stress - all back stresses) / its equivalent - gamma alpha) dp
template <typename T>
struct BackStress {
  T modulus, recall;

  // What a stage leaves of the start, and of the flow's own part. Without `rates`, it is exact for a flow
  // that keeps its direction.
  std::array<T, 2> Fading(const T& flow, bool rates) const {
    using std::exp;
    const T x = recall * flow, kept = rates ? 1.0 / (1.0 + x) : exp(-x);
    if (rates) return {kept, kept};
    // Below this, the series has more digits than the difference.
    constexpr double kSmall = 1e-3;
    return {kept, If(
                      ValueOf(x) < kSmall, [&] { return 1.0 - x * (0.5 - x * (1.0 / 6 - x * (1.0 / 24))); },
                      [&] { return (1.0 - kept) / x; })};
  }

  static void Describe(const LawOptions& options, std::vector<ParameterInfo>& table) {
    using enum StartGuess::Of;
    for (int i = 1; i <= options.branches; ++i) {
      // Equal branches could never part.
      const double recall = 300 / std::pow(i, 3);
      table.push_back(Guessed(Numbered({"C", kStress, kNotNegative}, i), kYieldStress, recall / 5));
      table.push_back(Guessed(Numbered({"gamma", kDimensionless, kNotNegative, 0, 0.0}, i), kOne, recall));
    }
  }
};

// The squared equivalent stress is x . Direction(x), with the shears counted twice.
template <typename T>
struct YieldForm {
  T xx, yy, xy;  // Among the two normal components.
  std::array<T, 3> shears;
  std::optional<std::array<T, 2>> turn;  // The cosine and sine of the material's axes.

  Deviator<T> Direction(const Deviator<T>& x, int count) const {
    Deviator<T> direction{xx * x[0] + xy * x[1], xy * x[0] + yy * x[1]};
    for (int k = 2; k < count; ++k) direction[k] = shears[k - 2] * x[k];
    return direction;
  }
  T Square(const Deviator<T>& x, int count) const {
    T sum = x[0] * (xx * x[0] + 2.0 * xy * x[1]) + yy * x[1] * x[1];
    for (int k = 2; k < count; ++k) sum += 2.0 * shears[k - 2] * x[k] * x[k];
    return sum;
  }
};

// What a criterion has unless it says otherwise.
struct UsualCriterion {
  // As a job names them, in the order of their bits.
  static constexpr std::array kParts = {"linear_hardening", "voce",           "swift",      "power_law",
                                        "ludwik",           "hockett_sherby", "swift_voce", "plateau",
                                        "piecewise_linear", "cowper_symonds"};

  // The PlasticParts that act, for the bits that a job has `named`.
  static unsigned PartsFor(unsigned named) {
    unsigned parts = named & ((1U << kParts.size()) - 1);
    if ((parts & kSwiftVoce) != 0) parts |= kSwift | kVoce;
    if ((parts & kHockettSherby) != 0) parts |= kVoce;
    return parts;
  }

  template <typename T>
  using Shape = YieldForm<T>;
};

}  // namespace matident
