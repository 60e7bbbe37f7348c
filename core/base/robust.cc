#include "core/base/robust.h"

#include <algorithm>
#include <cmath>

namespace matident {

double Median(std::span<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 == 1 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

double WhiteNoise(std::span<const double> times, std::span<const double> values) {
  constexpr size_t kLeastCount = 20;
  if (values.size() < kLeastCount) return 0;
  std::vector<double> gaps;
  for (size_t i = 1; i + 1 < values.size(); ++i) {
    const double span = times[i + 1] - times[i - 1];
    const double share = span > 0 ? (times[i] - times[i - 1]) / span : 0.5;
    const double gap = values[i] - (1 - share) * values[i - 1] - share * values[i + 1];
    gaps.push_back(gap / std::sqrt(1 + share * share + (1 - share) * (1 - share)));
  }
  // Noise makes neighbouring gaps opposite (correlation -2/3), where a curved signal makes them alike.
  std::vector<double> changes;
  for (size_t i = 1; i < gaps.size(); ++i) changes.push_back(std::abs(gaps[i] - gaps[i - 1]));
  return kDeviationPerMedian * Median(changes) / std::sqrt(10.0 / 3);
}

}  // namespace matident
