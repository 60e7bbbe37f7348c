#include "core/time/holds.h"

#include <algorithm>

namespace matident {

std::vector<std::array<double, 2>> EndsOfHolds(std::span<const Signal> loads) {
  // A load stands still while it stays within this fraction of its peak, or within so many standard
  // deviations of its noise, which a difference of two samples hardly ever exceeds.
  constexpr double kStillFraction = 1e-3, kStillDeviations = 8;
  // These are choices: the shortest hold, over the record, and the parts of a hold of which the last counts.
  constexpr double kShortestHold = 0.01, kHoldParts = 10;
  // Before a hold, a load must have moved by this multiple of what counts as standing still.
  constexpr double kArrivalMargins = 2;
  const TimeSpan span = CommonSpan(loads);
  std::vector<double> times;
  std::vector<double> allowed;
  for (const Signal& load : loads) {
    std::ranges::copy_if(load.times(), std::back_inserter(times),
                         [&](double time) { return span.Contains(time); });
    allowed.push_back(std::max(kStillFraction * load.PeakUntil(HUGE_VAL),
                               kStillDeviations * load.NoiseUntil(HUGE_VAL, load.times().size())));
  }
  std::ranges::sort(times);
  const auto differ = [&](double a, double b, double margins) {
    for (size_t s = 0; s < loads.size(); ++s) {
      if (std::abs(loads[s](a) - (std::isinf(b) ? 0 : loads[s](b))) > margins * allowed[s]) return true;
    }
    return false;
  };
  std::vector<std::array<double, 2>> ends;
  double moved_from = span.begin;
  for (size_t first = 0, last = 0; first + 1 < times.size(); first = std::max(last, first + 1)) {
    for (last = first; last + 1 < times.size() && !differ(times[last + 1], times[first], 1);) ++last;
    const double length = times[last] - times[first];
    // A slow ramp stands still for a moment too, but is soon somewhere else.
    const bool arrived =
        first == 0 || differ(times[first], std::max(times[first] - length, moved_from), kArrivalMargins);
    if (length < kShortestHold * (span.end - span.begin) || !arrived) continue;
    if (length >= times[first] - moved_from && differ(times[last], HUGE_VAL, 1))
      ends.push_back({times[last] - length / kHoldParts, times[last]});
    moved_from = times[last];
  }
  return ends;
}

}  // namespace matident
