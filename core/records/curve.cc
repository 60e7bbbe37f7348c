#include "core/records/curve.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <numeric>

#include "core/base/robust.h"

namespace matident {
namespace {

double MeanOf(std::span<const double> values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

std::vector<double> LargestSoFar(std::span<const double> values) {
  std::vector<double> largest;
  for (const double value : values)
    largest.push_back(largest.empty() ? value : std::max(largest.back(), value));
  return largest;
}

// For each row, the largest y among it and the earlier rows whose monotonic x lies within `width` of its own.
std::vector<double> LargestBefore(std::span<const double> x, std::span<const double> y, double width) {
  std::vector<double> largest;
  std::deque<size_t> candidates;
  for (size_t row = 0; row < x.size(); ++row) {
    while (!candidates.empty() && y[candidates.back()] <= y[row]) candidates.pop_back();
    candidates.push_back(row);
    while (std::abs(x[row] - x[candidates.front()]) > width) candidates.pop_front();
    largest.push_back(y[candidates.front()]);
  }
  return largest;
}

std::vector<double> Reversed(std::span<const double> values) { return {values.rbegin(), values.rend()}; }

}  // namespace

void Curve::Add(double at, double own_strain, double own_stress) {
  time.push_back(at);
  strain.push_back(own_strain);
  stress.push_back(own_stress);
}

Curve Curve::Rows(size_t first, size_t end, const std::function<bool(size_t row)>& keeps) const {
  Curve kept;
  for (size_t row = first; row < std::min(end, size()); ++row) {
    if (!keeps || keeps(row)) kept.Add(time[row], strain[row], stress[row]);
  }
  return kept;
}

void Curve::Append(const Curve& other) {
  for (size_t row = 0; row < other.size(); ++row) Add(other.time[row], other.strain[row], other.stress[row]);
}

std::optional<StraightLine> FitLine(std::span<const double> x, std::span<const double> y) {
  if (x.size() < 3) return std::nullopt;
  const double mean_x = MeanOf(x), mean_y = MeanOf(y);
  double xx = 0, xy = 0, yy = 0;
  for (size_t i = 0; i < x.size(); ++i) {
    xx += (x[i] - mean_x) * (x[i] - mean_x);
    xy += (x[i] - mean_x) * (y[i] - mean_y);
    yy += (y[i] - mean_y) * (y[i] - mean_y);
  }
  if (!(xx > 0)) return std::nullopt;
  const double slope = xy / xx, scatter = std::max(yy - slope * xy, 0.0) / static_cast<double>(x.size() - 2);
  return StraightLine{mean_y - slope * mean_x, slope, std::sqrt(scatter / xx)};
}

Curve Binned(const Curve& curve, double width) {
  const std::vector<double> reached = LargestSoFar(curve.strain);
  const auto bin_of = [&](size_t row) { return std::floor((reached[row] - reached[0]) / width); };
  Curve binned;
  for (size_t first = 0, end = 0; first < curve.size(); first = end) {
    for (end = first + 1; end < curve.size() && bin_of(end) == bin_of(first);) ++end;
    const auto mean = [&](std::span<const double> column) {
      return MeanOf(column.subspan(first, end - first));
    };
    binned.Add(mean(curve.time), mean(curve.strain), mean(curve.stress));
  }
  return binned;
}

std::vector<double> Despiked(std::span<const double> values) {
  constexpr size_t kLeastRows = 500, kReach = 2;
  std::vector<double> level(values.begin(), values.end());
  for (size_t row = kReach; values.size() >= kLeastRows && row + kReach < values.size(); ++row) {
    std::array<double, 2 * kReach + 1> near{};
    std::copy_n(&values[row - kReach], near.size(), near.begin());
    level[row] = Median(near);
  }
  return level;
}

// A row lies in a dip if the stress is higher both shortly before and shortly after it, and has fallen
// steeply. The end of a yield plateau may sag too, but gently.
Curve Envelope(const Curve& curve, double depth, int& dips) {
  // Metals take up their curve again within this strain, and a sparse record within so many rows.
  constexpr double kRecovery = 5e-3, kRecoveryRows = 3, kSteepFraction = 0.1;
  dips = 0;
  if (curve.size() == 0) return curve;
  const std::vector<double> reached = LargestSoFar(curve.strain);
  const double spacing = (reached.back() - reached.front()) / static_cast<double>(curve.size());
  const double width = std::max(kRecovery, kRecoveryRows * spacing);
  const std::vector<double> level = Despiked(curve.stress), before = LargestBefore(reached, level, width),
                            after = Reversed(LargestBefore(Reversed(reached), Reversed(level), width));
  const std::vector<double> just_before =
      LargestBefore(reached, level, std::max(kSteepFraction * kRecovery, kRecoveryRows * spacing));
  double last_dip = -HUGE_VAL, last_fall = -HUGE_VAL;
  return curve.Rows(0, curve.size(), [&](size_t row) {
    if (level[row] < just_before[row] - depth) last_fall = reached[row];
    if (reached[row] > last_fall + width) return true;
    if (level[row] >= std::min(before[row], after[row]) - depth) return true;
    dips += reached[row] > last_dip + width ? 1 : 0;
    last_dip = reached[row];
    return false;
  });
}

double ValueAt(std::span<const double> x, std::span<const double> y, double at) {
  const size_t next = std::ranges::upper_bound(x, at) - x.begin();
  if (next == 0 || next == x.size()) return next == 0 ? y.front() : y.back();
  return std::lerp(y[next - 1], y[next], (at - x[next - 1]) / (x[next] - x[next - 1]));
}

}  // namespace matident
