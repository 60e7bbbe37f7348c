#include "core/measure/local_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "core/base/robust.h"

namespace matident {

std::optional<SparseVector> LocalWeights(std::span<const Point> positions, std::span<const double> values,
                                         const Point& target, size_t count) {
  using Terms = Eigen::Matrix<double, 6, 1>;
  SparseVector near;
  for (int i = 0; i < std::ssize(positions); ++i) {
    const double x = positions[i][0] - target[0], y = positions[i][1] - target[1];
    if (!std::isnan(x + y + values[i])) near.push_back({i, x * x + y * y});
  }
  if (near.size() < std::min<size_t>(count, 12)) return std::nullopt;
  const auto last = near.begin() + static_cast<std::ptrdiff_t>(std::min(count, near.size())) - 1;
  std::ranges::nth_element(near, last, {}, &Entry::value);
  const double radius = 1.2 * std::sqrt(last->value);
  near.erase(last + 1, near.end());
  const auto terms = [&](int i) {
    const double x = (positions[i][0] - target[0]) / radius, y = (positions[i][1] - target[1]) / radius;
    return Terms{1, x, y, x * x, x * y, y * y};
  };
  Eigen::Matrix<double, 6, 6> moments = 1e-10 * Eigen::Matrix<double, 6, 6>::Identity();
  for (Entry& entry : near) {
    entry.value = 1 - entry.value / (radius * radius);
    moments += entry.value * terms(entry.index) * terms(entry.index).transpose();
  }
  const Terms solution = moments.ldlt().solve(Terms::Unit(0));
  double gain = 0;
  for (Entry& entry : near) gain += std::pow(entry.value *= solution.dot(terms(entry.index)), 2);
  // An extrapolation shows in how much it makes of the noise.
  return gain * static_cast<double>(near.size()) < 400 ? std::optional(near) : std::nullopt;
}

double LocalScatter(std::span<const Point> positions, std::span<const double> values) {
  std::vector<double> gaps;
  for (size_t i = 0; i < positions.size(); i += 1 + positions.size() / 1000) {
    const std::optional<SparseVector> weights =
        std::isnan(values[i]) ? std::nullopt : LocalWeights(positions, values, positions[i], 16);
    double gap = 0, variance = 0;
    for (const auto& [point, coefficient] : weights.value_or(SparseVector())) {
      const double weight = coefficient - (point == static_cast<int>(i) ? 1 : 0);
      gap += weight * values[point];
      variance += weight * weight;
    }
    if (variance > 0) gaps.push_back(std::abs(gap) / std::sqrt(variance));
  }
  return kDeviationPerMedian * Median(gaps);
}

}  // namespace matident
