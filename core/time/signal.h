#pragma once

#include <cmath>
#include <span>
#include <vector>

namespace matident {

// A load over time: a constant, or a record that is linear between its samples.
class Signal {
 public:
  explicit Signal(double constant = 0) : values_{constant}, peaks_{std::abs(constant)} {}
  // `times` never decrease, and there is at least one. Two samples at one time make a jump.
  Signal(std::vector<double> times, std::vector<double> values);

  bool constant() const { return times_.empty(); }
  std::span<const double> times() const { return times_; }
  std::span<const double> values() const { return values_; }
  // The standard deviation of the record's noise.
  double noise() const { return noise_; }
  // The largest magnitude, in all and up to `time`.
  double peak() const { return peaks_.back(); }
  double PeakUntil(double time) const;

  double operator()(double time) const;

 private:
  // The first sample after `time`, or the last one.
  size_t Next(double time) const;

  std::vector<double> times_, values_, peaks_;
  double noise_ = 0;
};

struct TimeSpan {
  double begin = -HUGE_VAL;
  double end = HUGE_VAL;

  bool Contains(double time) const { return time >= begin && time <= end; }
};

// The times that all the signals cover.
TimeSpan CommonSpan(std::span<const Signal> signals);

}  // namespace matident
