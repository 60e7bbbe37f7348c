#include "core/base/rounding.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace matident {

Rounded RoundToUncertainty(double value, double std_dev) {
  if (!std::isfinite(std_dev)) return {fmt::format("{:.3g}", value), "inf"};
  if (!std::isfinite(value)) return {fmt::format("{}", value), fmt::format("{:.2g}", std_dev)};
  if (!(std_dev > 0)) return {fmt::format("{:.6g}", value), "0"};
  if (std_dev > 10 * std::abs(value) && value != 0)
    return {fmt::format("{:.1g}", value), fmt::format("{:.2g}", std_dev)};
  const auto exponent = [](double number) { return static_cast<int>(std::floor(std::log10(number))); };
  // 0.0996 rounds up to 0.10, which has its second digit one place earlier.
  const int place = exponent(std_dev / 0.995) - 1;
  const int leading = exponent(std::max(std::abs(value), std_dev / 0.995));
  const int shift = leading >= 7 || leading < -4 ? leading : 0;
  const auto print = [&](double number) {
    const double rounded = std::round(number / std::pow(10.0, place)) * std::pow(10.0, place - shift) + 0.0;
    return fmt::format("{:.{}f}", rounded, std::max(shift - place, 0)) +
           (shift == 0 ? "" : fmt::format("e{}", shift));
  };
  return {print(value), print(std_dev)};
}

}  // namespace matident
