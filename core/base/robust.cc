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

}  // namespace matident
