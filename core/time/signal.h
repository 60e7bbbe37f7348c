#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "core/time/record.h"

namespace matident {

// Any less noise, over a load's peak, is taken for the rounding of an exact load's last digit.
inline constexpr double kLeastLoadNoise = 1e-5;

// A load over time: a constant, or samples between which it is linear or band-limited. Two samples at one
// time make a jump. What it says of a time never changes once its samples cover that time.
class Signal {
 public:
  // A parabola has three coefficients, so one through fewer samples would remove little of their noise.
  static constexpr size_t kLeastSmoothedSamples = 8;

  explicit Signal(double constant = 0) : values_{constant}, peaks_{std::abs(constant)}, constant_(true) {}
  Signal(std::span<const double> times, std::span<const double> values);
  // Follows a record, whose empty cells and gross outliers it leaves out.
  explicit Signal(const Record& record) : band_limited_(record.band_limited), record_(record) { Update(); }

  // Takes in the rows that the record has gained.
  void Update();

  bool constant() const { return constant_; }
  const Record& record() const { return record_; }
  // Null once no more samples will come.
  const StreamState* open_stream() const {
    return record_.stream != nullptr && !record_.stream->sealed ? record_.stream : nullptr;
  }
  std::span<const double> times() const { return times_; }
  std::span<const double> values() const { return values_; }
  long empty_cells() const { return empty_cells_; }
  long outliers() const { return outliers_; }

  double operator()(double time) const;
  // The same, but bent like the samples before it where they trace a gentle curve. Chords would shrink a sine
  // of 100 samples a period by 0.03 %, which can be more than the error bars.
  double Curved(double time) const;
  // Until StopSmoothing, the signal is the parabola that fits its samples of this time best, if it has
  // enough.
  void SmoothOver(double begin, double end, double noise);
  void StopSmoothing();
  // Until Restore, adds one of these to each sample. Smoothing keeps the terms that it keeps without them.
  void Disturb(std::span<const double> changes);
  // The root mean square of those changes, over the peak. It is 0 without any.
  double RelativeDisturbance() const;
  // Until Restore, it is band-limited between its samples.
  void LimitBand() { band_limited_ = true; }
  // Until Restore, it carries a disturbed copy of itself, which is smoothed as it is.
  void AddVariant(Signal variant) { variants_.push_back(std::move(variant)); }
  std::span<const Signal> variants() const { return variants_; }
  void Restore();

  // Whether nine in ten of its intervals are about the usual one.
  bool IsEvenlySampled() const;
  // By what fraction of its size the chords between its samples usually cut a smooth load short. 0 for a load
  // that is made of straight pieces and noise, or is band-limited.
  double ChordError() const;
  // For a tool's depth, which loads nothing below this `level`. The magnitudes then count from there.
  void SetIdleBelow(double level);
  // The largest magnitude up to `time`.
  double PeakUntil(double time) const;
  // The standard deviation of the noise, from the last `count` samples up to `time`.
  double NoiseUntil(double time, size_t count) const;

 private:
  struct Parabola {
    double center, level, slope, curve;
  };

  void Append(double time, double value);
  // The first sample at or after `time`, or the last one.
  size_t Next(double time) const;
  double Chord(size_t next, double time) const;
  double BandLimited(size_t next, double time) const;
  // A change beyond this is a jump or an outlier.
  double LargestPlausibleChange() const;

  std::vector<double> times_, values_, peaks_;
  std::vector<double> undisturbed_;  // The values, while they are disturbed.
  std::vector<Signal> variants_;
  bool constant_ = false;
  bool band_limited_ = false;
  std::optional<Parabola> smooth_;
  std::optional<double> idle_below_;
  std::vector<double> highest_;  // With that, the largest value up to each sample.
  Record record_;
  size_t next_row_ = 0;
  mutable size_t latest_ = 0;  // The last answer of Next.
  long empty_cells_ = 0;
  long outliers_ = 0;
};

// A signal with its size and its noise, as far as they are known.
struct Load {
  Signal* signal;
  double peak;
  double noise;
};

// Judged by the samples up to `time`, or by whole records.
std::vector<Load> LoadsUntil(std::span<Signal> signals, double time = HUGE_VAL);

struct TimeSpan {
  double begin = -HUGE_VAL;
  double end = HUGE_VAL;

  std::span<const std::array<double, 2>> windows;  // If there are any, only the times within them count.

  bool Contains(double time) const {
    const auto inside = [&](const std::array<double, 2>& window) {
      return time >= window[0] && time <= window[1];
    };
    return time >= begin && time <= end && (windows.empty() || std::ranges::any_of(windows, inside));
  }
};

// The times that all the signals cover so far.
TimeSpan CommonSpan(std::span<const Signal> signals);

}  // namespace matident
