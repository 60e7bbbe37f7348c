#include "core/time/coarse_clock.h"

#include <algorithm>
#include <cmath>

#include "core/base/robust.h"

namespace matident {
namespace {

// The first row of each stamp, and the end.
std::vector<size_t> FirstRows(std::span<const double> times) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < times.size(); ++row) {
    if (row == 0 || times[row] != times[row - 1]) rows.push_back(row);
  }
  rows.push_back(times.size());
  return rows;
}

double TickOf(std::span<const double> times) {
  std::vector<double> stamps(times.begin(), times.end());
  stamps.erase(std::unique(stamps.begin(), stamps.end()), stamps.end());
  return UsualGap(stamps);
}

// The line through the first row of each stamp but the first, which may have begun before the record did.
// Empty if it takes a row out of its tick.
std::vector<double> AtOneRate(std::span<const double> times, std::span<const size_t> firsts, double tick) {
  const std::span<const size_t> rows = firsts.subspan(1, firsts.size() - 2);
  double mean_row = 0, mean_time = 0, product = 0, square = 0;
  for (const size_t row : rows) {
    mean_row += static_cast<double>(row) / static_cast<double>(rows.size());
    mean_time += (times[row] - times[0]) / static_cast<double>(rows.size());
  }
  for (const size_t row : rows) {
    product += (static_cast<double>(row) - mean_row) * (times[row] - times[0] - mean_time);
    square += std::pow(static_cast<double>(row) - mean_row, 2);
  }
  const double interval = product / square;
  std::vector<double> even;
  for (size_t row = 0; row < times.size(); ++row) {
    const double time =
        even.emplace_back(times[0] + mean_time + interval * (static_cast<double>(row) - mean_row));
    if (!(time > times[row] - interval && time < times[row] + tick)) return {};
  }
  return even;
}

}  // namespace

double RowsPerTick(std::span<const double> times) {
  // The first and the last tick are partial, and a line through the others needs two.
  constexpr size_t kLeastStamps = 4;
  const std::vector<size_t> firsts = FirstRows(times);
  const size_t stamps = firsts.size() - 1;
  if (stamps < kLeastStamps || stamps == times.size()) return 0;
  size_t shared = 0, crowded = 0;
  for (size_t k = 0; k < stamps; ++k) {
    shared += firsts[k + 1] - firsts[k] > 1 ? 1 : 0;
    crowded += firsts[k + 1] - firsts[k] > 2 ? 1 : 0;
  }
  // A jump takes two rows. A table of steps may have one at each of its times, but it does not have many. How
  // many make a coarse clock is a choice: at least so many, and more than one stamp in so many.
  constexpr size_t kLeastPairs = 25, kStampsPerPair = 4;
  const bool mostly_crowded = 2 * crowded > stamps;
  const bool many_pairs = shared >= kLeastPairs && kStampsPerPair * shared > stamps;
  const bool coarse = mostly_crowded || many_pairs;
  return coarse ? static_cast<double>(times.size()) / static_cast<double>(stamps) : 0;
}

void SpreadStamps(std::vector<double>& times) {
  const std::vector<size_t> firsts = FirstRows(times);
  const double tick = TickOf(times), usual = RowsPerTick(times);
  if (const std::vector<double> even = AtOneRate(times, firsts, tick); !even.empty()) {
    std::ranges::copy(even, times.begin());
    return;
  }
  for (size_t k = 0; k + 1 < firsts.size(); ++k) {
    const bool first = k == 0, last = k + 2 == firsts.size();
    const double stamp = times[firsts[k]],
                 length = last ? tick : std::min(tick, times[firsts[k + 1]] - stamp);
    // The record has only the end of its first tick, and the beginning of its last.
    const auto count = static_cast<double>(firsts[k + 1] - firsts[k]);
    const double places = first || last ? std::max(count, usual) : count, missed = first ? places - count : 0;
    for (size_t row = firsts[k]; row < firsts[k + 1]; ++row)
      times[row] = stamp + length * (missed + static_cast<double>(row - firsts[k])) / places;
  }
}

}  // namespace matident
