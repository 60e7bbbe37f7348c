#include "core/records/tensile_ends.h"

#include <algorithm>
#include <cmath>

#include "core/base/robust.h"

namespace matident {
namespace {

// A strain that changes so many times faster than in the rows before, by more than the least jump, under a
// force that stays, has lost the specimen. A Lüders band may carry it forward by up to the longest plateau.
std::optional<size_t> RowBeforeJump(const Curve& curve, size_t end) {
  constexpr size_t kRowsBefore = 10;
  constexpr double kFaster = 10, kLeastJump = 2e-3, kLongestPlateau = 0.05, kSteadyForce = 0.05;
  for (size_t row = kRowsBefore; row + 1 < end; ++row) {
    const double jump = curve.strain[row + 1] - curve.strain[row];
    if (std::abs(jump) < kLeastJump || (jump > 0 && curve.strain[row + 1] < kLongestPlateau)) continue;
    if (std::abs(curve.stress[row + 1] - curve.stress[row]) > kSteadyForce * curve.stress[row]) continue;
    double largest_step = 0, fastest = 0;
    for (size_t before = row - kRowsBefore; before < row; ++before) {
      const double step = std::abs(curve.strain[before + 1] - curve.strain[before]);
      largest_step = std::max(largest_step, step);
      fastest = std::fmax(fastest, step / (curve.time[before + 1] - curve.time[before]));
    }
    const double expected = std::fmax(largest_step, fastest * (curve.time[row + 1] - curve.time[row]));
    if (std::abs(jump) > kFaster * expected) return row;
  }
  return std::nullopt;
}

// The first of the last rows, if the strain stays there while the stress goes on.
std::optional<size_t> FirstFrozenRow(const Curve& curve, size_t end) {
  constexpr size_t kLeastRows = 10;
  constexpr double kNoiseAllowance = 6, kLeastPlay = 1e-6, kLeastChange = 5e-3;
  const double play = std::max(kNoiseAllowance * WhiteNoise(std::span(curve.strain).first(end)), kLeastPlay);
  size_t first = end - 1;
  while (first > 0 && std::abs(curve.strain[first - 1] - curve.strain[end - 1]) <= play) --first;
  const auto [least, most] = std::ranges::minmax(std::span(curve.stress).subspan(first, end - first));
  // A dense record takes a few rows to move by its noise.
  const bool lasts = end - first >= std::max(kLeastRows, end / 50);
  return lasts && most - least > kLeastChange * most ? std::optional(first) : std::nullopt;
}

}  // namespace

// A neck lets the force fall at a few times the peak force over the test's duration. A fracture is far
// steeper.
std::optional<size_t> RowOfFracture(const Curve& curve) {
  constexpr double kLeastDrop = 0.05, kSteepness = 20, kFirstDrop = 0.01;
  const std::vector<double> level = Despiked(curve.stress);
  const size_t top = std::ranges::max_element(level) - level.begin();
  const double peak = level[top], duration = curve.time.back() - curve.time.front();
  std::vector<double> later = level;  // The largest from each row on.
  for (size_t row = later.size() - 1; row-- > top;) later[row] = std::max(later[row], later[row + 1]);
  for (size_t row = top, ahead = top; row + 1 < level.size(); ++row) {
    ahead = std::max(ahead, row + 1);
    while (ahead + 1 < level.size() &&
           kSteepness * (curve.time[ahead + 1] - curve.time[row]) <= kLeastDrop * duration)
      ++ahead;
    const double drop = std::max(kLeastDrop, kSteepness * (curve.time[ahead] - curve.time[row]) / duration);
    if (later[ahead] >= level[row] - std::min(drop, 0.5) * peak) continue;
    size_t last = row;
    while (level[last + 1] >= level[row] - kFirstDrop * peak) ++last;
    return last;
  }
  return std::nullopt;
}

std::optional<Removal> FindRemoval(const Curve& curve) {
  const size_t end =
      std::ranges::find_if(curve.strain, [](double x) { return std::isnan(x); }) - curve.strain.begin();
  if (end == 0) return std::nullopt;
  if (const std::optional<size_t> row = RowBeforeJump(curve, end)) return Removal{*row, Removal::Sign::kJump};
  if (const std::optional<size_t> row = FirstFrozenRow(curve, end))
    return Removal{std::max<size_t>(*row, 1) - 1, Removal::Sign::kFrozen};
  return end < curve.size() ? std::optional(Removal{end - 1, Removal::Sign::kEmpty}) : std::nullopt;
}

PeakForce FindPeak(const Curve& curve, size_t first, double noise) {
  constexpr double kFlat = 1e-3, kLeastFall = 3e-3, kNoiseAllowance = 5;
  const std::vector<double> level = Despiked(curve.stress);
  const auto top = std::max_element(level.begin() + static_cast<std::ptrdiff_t>(first), level.end());
  const double floor = *top - std::max(kFlat * *top, 2 * noise);
  size_t left = first, right = level.size() - 1;
  while (level[left] < floor) ++left;
  while (level[right] < floor) --right;
  const bool passed =
      *std::min_element(top, level.end()) < *top - std::max(kLeastFall * *top, kNoiseAllowance * noise);
  size_t row = passed ? left : right;
  while (row < right && 2 * curve.strain[row] < curve.strain[left] + curve.strain[right]) ++row;
  // The largest of many noisy rows lies above the curve.
  const bool noisy = 2 * noise > kFlat * *top;
  std::vector<double> near(&curve.stress[left], &curve.stress[right] + 1);
  return {row, noisy ? Median(near) : *top, passed};
}

std::optional<Crosshead> FitCrosshead(const Curve& elastic, const Curve& hardening,
                                      const std::function<double(double time)>& travel, Crosshead given) {
  const auto slope_of = [&](const Curve& rows, const std::vector<double>& x, const std::vector<double>& other,
                            double factor) -> double {
    std::vector<double> rest;
    for (size_t row = 0; row < rows.size(); ++row)
      rest.push_back(travel(rows.time[row]) - factor * other[row]);
    const std::optional<StraightLine> line = FitLine(x, rest);
    return line ? line->slope : NAN;
  };
  // Each needs the other only for a small correction.
  constexpr int kRounds = 5;
  Crosshead found{std::isnan(given.compliance) ? 0 : given.compliance, given.length};
  for (int round = 0; round < kRounds; ++round) {
    if (std::isnan(given.length))
      found.length = slope_of(hardening, hardening.strain, hardening.stress, found.compliance);
    if (std::isnan(given.compliance))
      found.compliance = slope_of(elastic, elastic.stress, elastic.strain, found.length);
  }
  return found.length > 0 && std::isfinite(found.compliance) ? std::optional(found) : std::nullopt;
}

}  // namespace matident
