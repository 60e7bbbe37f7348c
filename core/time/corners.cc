#include "core/time/corners.h"

#include <algorithm>
#include <cmath>

#include "core/base/robust.h"

namespace matident {

// Douglas and Peucker's splitting.
std::vector<size_t> Corners(std::span<const double> times, std::span<const double> values) {
  std::vector<size_t> rows;
  std::vector<double> filled;
  for (size_t row = 0; row < values.size(); ++row) {
    if (std::isnan(values[row])) continue;
    rows.push_back(row);
    filled.push_back(values[row]);
  }
  if (rows.size() < 3) return rows;
  const auto [least, most] = std::ranges::minmax(filled);
  // A smaller bend, over the range, is not worth a corner. Noise takes a row off a chord between two others
  // by up to sqrt(2) of its standard deviation, and hardly ever by five times that.
  constexpr double kLeastBend = 1e-3, kCornerDeviations = 7;
  const double allowed = std::max(kLeastBend * (most - least), kCornerDeviations * WhiteNoise(filled));
  std::vector<size_t> corners = {rows[0]};
  size_t begin = 0;
  for (std::vector<size_t> ends = {rows.size() - 1}; !ends.empty();) {
    const size_t end = ends.back();
    const double span = times[rows[end]] - times[rows[begin]];
    size_t split = end;
    double farthest = allowed;
    for (size_t i = begin + 1; i < end; ++i) {
      const double fraction = span > 0 ? (times[rows[i]] - times[rows[begin]]) / span : 0;
      const double distance = std::abs(filled[i] - filled[begin] - fraction * (filled[end] - filled[begin]));
      if (distance <= farthest) continue;
      farthest = distance;
      split = i;
    }
    if (split != end) {
      ends.push_back(split);
      continue;
    }
    corners.push_back(rows[begin = end]);
    ends.pop_back();
  }
  return corners;
}

}  // namespace matident
