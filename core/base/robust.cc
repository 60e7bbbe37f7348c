#include "core/base/robust.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace matident {

double Median(std::span<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 == 1 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

double RootMeanSquare(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += value * value;
  return std::sqrt(sum / static_cast<double>(std::max<size_t>(values.size(), 1)));
}

double UsualGap(std::span<const double> times) {
  std::vector<double> gaps;
  for (size_t i = 1; i < times.size(); ++i) gaps.push_back(times[i] - times[i - 1]);
  return gaps.empty() ? HUGE_VAL : Median(gaps);
}

double WhiteNoise(std::span<const double> values) {
  constexpr size_t kLeastCount = 20;
  if (values.size() < kLeastCount) return 0;
  std::vector<double> differences(values.begin(), values.end());
  std::array<double, 7> estimates{};
  double variance = 1;  // Of this difference of unit noise.
  for (int order = 1; order < std::ssize(estimates); ++order) {
    for (size_t i = 1; i < differences.size(); ++i) differences[i - 1] = differences[i] - differences[i - 1];
    differences.pop_back();
    variance *= (4.0 * order - 2) / order;
    std::vector<double> magnitudes;
    for (const double difference : differences) magnitudes.push_back(std::abs(difference));
    estimates[order] = kDeviationPerMedian * Median(magnitudes) / std::sqrt(variance);
  }
  // Noise gives the same estimate at each order. That of a smooth signal falls, and that of corners rises.
  return estimates[6] > 0.6 * estimates[3] && estimates[6] < 1.6 * estimates[3] ? estimates[6] : 0;
}

double IntervalFactor(double degrees_of_freedom) {
  // For 1, 1.25, ... 5 degrees. Its logarithm is nearly straight in their inverse.
  constexpr std::array kFew = {12.706, 8.0279, 6.0167, 4.9488, 4.3027, 3.8755, 3.5747, 3.3525, 3.1824,
                               3.0483, 2.9401, 2.851,  2.7764, 2.7132, 2.6589, 2.6118, 2.5706};
  const double n = std::max(degrees_of_freedom, 1.0);
  if (n < 5) {
    const auto below = static_cast<size_t>(4 * (n - 1));
    const double low = 1 + static_cast<double>(below) / 4, high = low + 0.25;
    const double fraction = (1 / low - 1 / n) / (1 / low - 1 / high);
    return kFew[below] * std::pow(kFew[below + 1] / kFew[below], fraction);
  }
  // Fisher's expansion in 1 / n.
  return 1.959964 + (2.372271 + (2.822499 + (2.555850 + 1.589534 / n) / n) / n) / n;
}

double SignedPeak(std::span<const double> values) {
  double peak = 0;
  for (const double value : values) peak = std::abs(value) > std::abs(peak) ? value : peak;
  return peak;
}

}  // namespace matident
