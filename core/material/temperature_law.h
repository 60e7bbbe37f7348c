// What temperature does to any law: it shifts the times of its viscous parts, and it makes it expand.
#pragma once

#include <algorithm>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "core/base/number.h"
#include "core/base/parameter.h"

namespace matident {

// In the order of job.proto.
enum class TimeShift { kNone, kWlf, kArrhenius, kFree };

// Its parameters end a law's table. Temperatures are in kelvins.
struct TemperatureLaw {
  // Williams, Landel and Ferry's shift has a pole at C2 below the reference, and is used only so far above
  // it.
  static constexpr double kPoleMargin = 10;
  static constexpr double kGasConstant = 8.314462618e-3;  // In kJ/(mol K).

  TimeShift shift = TimeShift::kNone;
  double reference = 0;
  std::vector<double> knots;  // Of a free shift, rising.
  bool expands = false;

  bool acts() const { return shift != TimeShift::kNone || expands; }

  std::vector<ParameterInfo> Parameters() const {
    std::vector<ParameterInfo> table;
    if (shift == TimeShift::kWlf) {
      // The "universal" constants.
      table = {OfSeries({"C1", kDimensionless, kPositive}, 17.44),
               OfSeries({"C2", kTemperature, kPositive}, 51.6)};
    }
    if (shift == TimeShift::kArrhenius) table = {OfSeries({"Ea", kMolarEnergy, kPositive}, 100)};
    for (int i = 1; i <= std::ssize(knots); ++i)
      table.push_back({.name = "shift" + std::to_string(i), .typical = 1, .absolute = true});
    for (ParameterInfo& info : table) info.viscous = true;
    if (expands) table.push_back({"alpha_T", kDimensionless / kTemperature, kAnyValue, 1e-5});
    return table;
  }

  size_t count() const {
    const size_t of_law = shift == TimeShift::kWlf ? 2 : 1;
    return (shift == TimeShift::kNone || shift == TimeShift::kFree ? knots.size() : of_law) +
           (expands ? 1 : 0);
  }

  // The decimal logarithm of the factor a on all relaxation times. Nothing near the pole.
  //
  //     WLF:        log a = -C1 (T - T_ref) / (C2 + T - T_ref)
  //     Arrhenius:  ln a = Ea / R (1 / T - 1 / T_ref)
  //     free:       log a is linear between the knots
  template <typename T>
  std::optional<T> LogShift(std::span<const T> table, double temperature) const {
    const std::span<const T> p = table.last(count());
    const double warmer = temperature - reference;
    if (shift == TimeShift::kWlf) {
      const T above_pole = p[1] + warmer;
      return above_pole < kPoleMargin ? std::nullopt : std::optional<T>(-warmer * p[0] / above_pole);
    }
    if (shift == TimeShift::kArrhenius)
      return p[0] * ((1 / temperature - 1 / reference) / (kGasConstant * std::numbers::ln10));
    if (knots.size() < 2) return T(0);
    const size_t right = std::lower_bound(knots.begin() + 1, knots.end() - 1, temperature) - knots.begin();
    const double fraction = (temperature - knots[right - 1]) / (knots[right] - knots[right - 1]);
    return (1 - fraction) * p[right - 1] + fraction * p[right];
  }

  // The factor itself.
  template <typename T>
  std::optional<T> Shift(std::span<const T> table, double temperature) const {
    using std::exp;
    // No test tells a time beyond so many decades from a longer one, and its square must not overflow.
    constexpr double kMostDecades = 50;
    std::optional<T> decades = LogShift(table, temperature);
    if (!decades) return std::nullopt;
    if (std::abs(ValueOf(*decades)) > kMostDecades)
      decades = T(std::copysign(kMostDecades, ValueOf(*decades)));
    return exp(std::numbers::ln10 * *decades);
  }

  // That of a specimen without stress, in each direction.
  template <typename T>
  T FreeStrain(std::span<const T> table, double warming) const {
    return expands ? warming * table.back() : T(0);
  }
};

}  // namespace matident
