#include "core/time/signal.h"

#include <algorithm>

#include "core/base/robust.h"

namespace matident {
namespace {

// The rounding error of a record that dwells on a few levels, where differences would show no noise at all.
double RoundingNoise(std::span<const double> values, double peak) {
  double resolution = HUGE_VAL;
  size_t repeats = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    const double change = std::abs(values[i] - values[i - 1]);
    if (change > 0) resolution = std::min(resolution, change);
    repeats += change == 0 ? 1 : 0;
  }
  // On a ramp followed by a hold, the least change is the ramp's and not the resolution: it never reverses.
  size_t flickers = 0;
  for (size_t i = 2; i < values.size(); ++i) {
    flickers += values[i] == values[i - 2] && values[i] != values[i - 1] ? 1 : 0;
  }
  return 4 * repeats > values.size() && flickers > 2 && resolution < 0.01 * peak
             ? resolution / std::sqrt(12.0)
             : 0;
}

}  // namespace

Signal::Signal(std::vector<double> times, std::vector<double> values)
    : times_(std::move(times)), values_(std::move(values)) {
  for (const double value : values_)
    peaks_.push_back(std::max(std::abs(value), peaks_.empty() ? 0 : peaks_.back()));
  noise_ = std::max(WhiteNoise(times_, values_), RoundingNoise(values_, peak()));
  const double instant = 1e-10 * (times_.back() - times_.front());
  for (size_t i = 1; i < times_.size(); ++i) {
    if (times_[i] <= times_[i - 1]) times_[i] = std::nextafter(times_[i - 1] + instant, HUGE_VAL);
  }
}

size_t Signal::Next(double time) const {
  const size_t next = std::upper_bound(times_.begin(), times_.end(), time) - times_.begin();
  return std::min(next, values_.size() - 1);
}

double Signal::PeakUntil(double time) const {
  const size_t next = Next(time);
  return std::max(peaks_[next == 0 ? 0 : next - 1], std::abs((*this)(time)));
}

double Signal::operator()(double time) const {
  const size_t next = Next(time);
  if (next == 0) return values_[0];
  const double share = std::min((time - times_[next - 1]) / (times_[next] - times_[next - 1]), 1.0);
  return values_[next - 1] + share * (values_[next] - values_[next - 1]);
}

TimeSpan CommonSpan(std::span<const Signal> signals) {
  TimeSpan span;
  for (const Signal& signal : signals) {
    if (signal.constant()) continue;
    span.begin = std::max(span.begin, signal.times().front());
    span.end = std::min(span.end, signal.times().back());
  }
  return span;
}

}  // namespace matident
