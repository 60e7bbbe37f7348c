#include "core/records/sweeps.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/records/curve.h"

namespace matident {

std::vector<TemperatureGroup> GroupByTemperature(std::span<const double> temperatures) {
  std::vector<size_t> order(temperatures.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t row) { return temperatures[row]; });
  std::vector<TemperatureGroup> groups;
  for (const size_t row : order) {
    if (groups.empty() || temperatures[row] - temperatures[groups.back().rows.back()] > kSameTemperature)
      groups.emplace_back();
    TemperatureGroup& group = groups.back();
    group.rows.push_back(row);
    group.mean += (temperatures[row] - group.mean) / static_cast<double>(group.rows.size());
    group.width = temperatures[row] - temperatures[group.rows.front()];
  }
  return groups;
}

double ShiftBetween(const Sweep& last, const Sweep& next) {
  // The two must share this fraction of the shorter, since any two ends meet somewhere.
  constexpr double kLeastOverlap = 0.15;
  constexpr int kTrials = 200, kPoints = 10;
  const double overlap = kLeastOverlap * std::min(last.times.back() - last.times.front(),
                                                  next.times.back() - next.times.front());
  const double least = next.times.front() - last.times.back() + overlap,
               most = next.times.back() - last.times.front() - overlap;
  double best = 0, best_square = HUGE_VAL;
  for (int trial = 0; trial <= kTrials; ++trial) {
    const double shift = std::lerp(least, most, static_cast<double>(trial) / kTrials);
    const double from = std::max(next.times.front(), last.times.front() + shift),
                 to = std::min(next.times.back(), last.times.back() + shift);
    double square = 0;
    for (int point = 0; point <= kPoints; ++point) {
      const double time = std::lerp(from, to, static_cast<double>(point) / kPoints);
      square += std::pow(
          ValueAt(next.times, next.moduli, time) - ValueAt(last.times, last.moduli, time - shift), 2);
    }
    if (square >= best_square) continue;
    best_square = square;
    best = shift;
  }
  return best;
}

}  // namespace matident
