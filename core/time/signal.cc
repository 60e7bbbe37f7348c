#include "core/time/signal.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/base/robust.h"

namespace matident {
namespace {

// The rules in this file tell a load from its noise, its outliers and its corners. Their constants are
// choices within a wide range, unless a reason is given.

// A value of so many times the largest so far is taken for a dropout.
constexpr double kDropoutPeaks = 10;

// The rounding error of a record that climbs in stairs, where differences would show no noise at all.
double RoundingNoise(std::span<const double> values) {
  double resolution = HUGE_VAL;
  size_t repeats = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    const double change = std::abs(values[i] - values[i - 1]);
    if (change > 0) resolution = std::min(resolution, change);
    repeats += change == 0 ? 1 : 0;
  }
  // A stair rises by one unit of the resolution, and not by two.
  constexpr double kHighestStair = 1.5;
  size_t stairs = 0;
  for (size_t i = 2; i + 1 < values.size(); ++i) {
    const double change = std::abs(values[i] - values[i - 1]);
    const bool level_around = values[i - 1] == values[i - 2] && values[i + 1] == values[i];
    if (level_around && change > 0 && change < kHighestStair * resolution) ++stairs;
  }
  // A few steps or ramps between holds are the load itself.
  constexpr size_t kMostOwnStairs = 8, kValuesPerRepeat = 4;
  const bool rounded = kValuesPerRepeat * repeats > values.size() && stairs > kMostOwnStairs;
  return rounded ? resolution / std::sqrt(12.0) : 0;
}

// From how far each sample lies off the chord of its neighbours. Curvature adds to that, but uneven times do
// not.
double ChordNoise(std::span<const double> times, std::span<const double> values) {
  std::vector<double> gaps;
  for (size_t i = 1; i + 1 < values.size(); ++i) {
    const double w = (times[i] - times[i - 1]) / (times[i + 1] - times[i - 1]);
    gaps.push_back(std::abs(values[i] - (1 - w) * values[i - 1] - w * values[i + 1]) /
                   std::sqrt(2 - 2 * w * (1 - w)));
  }
  return kDeviationPerMedian * Median(gaps);
}

}  // namespace

Signal::Signal(std::span<const double> times, std::span<const double> values) {
  for (size_t i = 0; i < times.size(); ++i) Append(times[i], values[i]);
}

void Signal::Append(double time, double value) {
  if (!times_.empty() && time <= times_.back()) time = times_.back() + Instant(times_.front(), times_.back());
  times_.push_back(time);
  values_.push_back(value);
  peaks_.push_back(std::max(std::abs(value), peaks_.empty() ? 0 : peaks_.back()));
  if (idle_below_) highest_.push_back(highest_.empty() ? value : std::max(value, highest_.back()));
}

double Signal::LargestPlausibleChange() const {
  // The limit is a multiple of the largest of the last changes, and at least a fraction of the peak.
  constexpr size_t kHistory = 20;
  constexpr double kOverRecent = 30, kLeastOverPeak = 0.05;
  if (values_.size() <= kHistory) return HUGE_VAL;
  double largest = 0;
  for (size_t i = values_.size(); i + kHistory > values_.size(); --i)
    largest = std::max(largest, std::abs(values_[i - 1] - values_[i - 2]));
  // After a hold without any noise, only a value far beyond all earlier ones is suspect.
  const double limit = largest > 0 ? kOverRecent * largest : kDropoutPeaks * peaks_.back();
  return limit > 0 ? std::max(limit, kLeastOverPeak * peaks_.back()) : HUGE_VAL;
}

void Signal::Update() {
  if (record_.source) record_.source->Update();
  for (const size_t rows = record_.values.size(); next_row_ < rows; ++next_row_) {
    const double value = record_.values[next_row_];
    if (std::isnan(value)) {
      ++empty_cells_;
      continue;
    }
    if (const double limit = record_.keeps_spikes ? HUGE_VAL : LargestPlausibleChange();
        !values_.empty() && std::abs(value - values_.back()) > limit) {
      // After an outlier the record goes on as before, and after a jump it does not. Values far beyond all
      // earlier ones may come several in a row, or last.
      constexpr int kMostInARow = 3;
      constexpr double kReturnFactor =
          10;  // A value has returned if it is so many times nearer than the jump.
      const double jump = std::abs(value - values_.back());
      const bool dropout = jump > kDropoutPeaks * peaks_.back();
      int ahead = dropout ? kMostInARow : 1;
      bool returns = false;
      size_t next = next_row_ + 1;
      for (; next < rows && ahead > 0 && !returns; ++next) {
        if (std::isnan(record_.values[next])) continue;
        returns = std::abs(record_.values[next] - values_.back()) < std::min(limit, jump / kReturnFactor);
        --ahead;
      }
      if (!returns && ahead > 0 && open_stream() != nullptr) return;
      if (returns || (dropout && ahead == kMostInARow)) {
        ++outliers_;
        continue;
      }
    }
    Append(record_.times[next_row_], value);
  }
}

size_t Signal::Next(double time) const {
  const auto is_next = [&](size_t i) {
    return i < times_.size() && times_[i] >= time && (i == 0 || times_[i - 1] < time);
  };
  // A run asks for the same sample again, or for the one after it.
  if (is_next(latest_) || is_next(++latest_)) return latest_;
  latest_ = std::lower_bound(times_.begin(), times_.end(), time) - times_.begin();
  return std::min(latest_, values_.size() - 1);
}

void Signal::Disturb(std::span<const double> changes) {
  undisturbed_ = values_;
  for (size_t i = 0; i < values_.size(); ++i) values_[i] += changes[i];
}

double Signal::RelativeDisturbance() const {
  if (undisturbed_.empty()) return 0;
  std::vector<double> changes(values_.size());
  std::ranges::transform(values_, undisturbed_, changes.begin(), std::minus());
  const double change = RootMeanSquare(changes);
  return change == 0 ? 0 : change / PeakUntil(HUGE_VAL);
}

void Signal::StopSmoothing() {
  smooth_.reset();
  for (Signal& variant : variants_) variant.StopSmoothing();
}

void Signal::Restore() {
  variants_.clear();
  if (!undisturbed_.empty()) values_ = std::exchange(undisturbed_, {});
  band_limited_ = record_.band_limited;
}

bool Signal::IsEvenlySampled() const {
  const double usual = UsualGap(times_);
  // A logger's clock jitters, and it may pause now and then.
  constexpr double kJitter = 0.2;
  constexpr size_t kEvenOfTen = 9;
  size_t even = 0;
  for (size_t i = 1; i < times_.size(); ++i)
    even += std::abs(times_[i] - times_[i - 1] - usual) < kJitter * usual ? 1 : 0;
  return even > 0 && 10 * even >= kEvenOfTen * (times_.size() - 1);
}

// Chords shrink a sine by (w h)^2 / 12, and its second difference is (w h)^2 times itself.
double Signal::ChordError() const {
  // A shorter table lists the corners of its load. A bend counts from this multiple of the noise's.
  constexpr size_t kLeastSamples = 12;
  constexpr double kOverNoise = 2;
  if (band_limited_ || times_.size() < kLeastSamples || !IsEvenlySampled()) return 0;
  std::vector<double> bends;
  for (size_t i = 1; i + 1 < values_.size(); ++i)
    bends.push_back(std::abs(values_[i - 1] - 2 * values_[i] + values_[i + 1]));
  const double bend = kDeviationPerMedian * Median(bends);
  const double bend_of_noise = std::sqrt(6.0) * NoiseUntil(HUGE_VAL, times_.size());
  return bend > kOverNoise * bend_of_noise ? bend / (12 * RootMeanSquare(values_)) : 0;
}

void Signal::SmoothOver(double begin, double end, double noise) {
  for (Signal& variant : variants_) variant.SmoothOver(begin, end, noise);
  smooth_ = {};
  const size_t first = Next(begin);
  const size_t last = std::upper_bound(times_.begin(), times_.end(), end) - times_.begin();
  if (last < first + kLeastSmoothedSamples) return;
  // Least squares in polynomials that are orthogonal over the samples.
  const auto mean = [&](const auto& function) {
    double sum = 0;
    for (size_t i = first; i < last; ++i) sum += function(times_[i] - begin, values_[i]);
    return sum / static_cast<double>(last - first);
  };
  const double center = mean([](double t, double /*value*/) { return t; });
  const double spread = mean([&](double t, double /*value*/) { return std::pow(t - center, 2); });
  const double skew = mean([&](double t, double /*value*/) { return std::pow(t - center, 3); }) / spread;
  const auto bow = [&](double t) { return (t - center) * (t - center - skew) - spread; };
  const double level = mean([](double /*t*/, double value) { return value; });
  // A slope or a curvature that the noise explains would only add error, so each needs three standard
  // deviations.
  constexpr double kSignificantSquare = 9;
  const auto coefficient = [&](const auto& shape) {
    const double square = mean([&](double t, double /*value*/) { return shape(t) * shape(t); });
    const double found = mean([&](double t, double value) { return shape(t) * value; }) / square;
    double sum = found * square * static_cast<double>(last - first);
    for (size_t i = first; !undisturbed_.empty() && i < last; ++i)
      sum += shape(times_[i] - begin) * (undisturbed_[i] - values_[i]);
    return sum * sum < kSignificantSquare * noise * noise * square * static_cast<double>(last - first)
               ? 0
               : found;
  };
  const double slope = coefficient([&](double t) { return t - center; });
  const double curve = coefficient(bow);
  if (std::isfinite(curve))
    smooth_ = Parabola{begin + center, level - curve * spread, slope - curve * skew, curve};
}

double Signal::operator()(double time) const {
  if (smooth_)
    return smooth_->level +
           (time - smooth_->center) * (smooth_->slope + (time - smooth_->center) * smooth_->curve);
  return band_limited_ ? BandLimited(Next(time), time) : Chord(Next(time), time);
}

// Shannon's series, under a window that ends after kReach samples:
//
//     v(x) = sum of v_i sinc(x - i) (1 - ((x - i) / kReach)^2)^4,     x in samples
//
// Beyond its ends the record goes on as its own image, turned about the last sample.
double Signal::BandLimited(size_t next, double time) const {
  constexpr long kReach = 16;
  if (next == 0 || time >= times_[next]) return values_[next];
  const double fraction = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
  constexpr double kOnSample = 1e-12;  // There the series would divide by zero.
  if (!(fraction > kOnSample && fraction < 1 - kOnSample)) return Chord(next, time);
  const long last = std::ssize(values_) - 1;
  const auto sample = [&](long i) {
    if (i < 0) return 2 * values_[0] - values_[std::min(-i, last)];
    return i > last ? 2 * values_[last] - values_[std::max(2 * last - i, 0L)] : values_[i];
  };
  // The sine is the same for each term but for its sign, and cancels against the sum of the weights.
  double sum = 0, weights = 0;
  for (long k = 1 - kReach; k <= kReach; ++k) {
    const double distance = fraction - static_cast<double>(k);
    const double taper = 1 - distance * distance / (kReach * kReach);
    const double weight = (k % 2 == 0 ? 1 : -1) * (taper * taper) * (taper * taper) / distance;
    sum += weight * sample(static_cast<long>(next) - 1 + k);
    weights += weight;
  }
  return sum / weights;
}

double Signal::Chord(size_t next, double time) const {
  if (next == 0 || time >= times_[next]) return values_[next];
  const double fraction = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
  return values_[next - 1] + fraction * (values_[next] - values_[next - 1]);
}

double Signal::Curved(double time) const {
  if (smooth_ || band_limited_) return (*this)(time);
  const size_t next = Next(time);
  const double straight = Chord(next, time);
  if (next < 3 || time >= times_[next]) return straight;
  const auto gap = [&](size_t i) { return times_[i] - times_[i - 1]; };
  const auto bend = [&](size_t i) {
    return ((values_[i] - values_[i - 1]) / gap(i) - (values_[i - 1] - values_[i - 2]) / gap(i - 1)) /
           (gap(i) + gap(i - 1));
  };
  const double curve = bend(next);
  // The parabola needs intervals of about one length. A corner is a bend after a straight piece, or one that
  // is large beside the peak.
  constexpr double kMostGapRatio = 1.5, kStraightRatio = 1e-3, kSharpestBend = 0.02;
  const bool even = gap(next) < kMostGapRatio * gap(next - 1) && gap(next - 1) < kMostGapRatio * gap(next);
  const bool after_straight = std::abs(bend(next - 1)) < kStraightRatio * std::abs(curve);
  const bool corner =
      after_straight || std::abs(curve) * gap(next) * gap(next) > kSharpestBend * peaks_[next];
  return even && !corner ? straight + curve * (time - times_[next - 1]) * (time - times_[next]) : straight;
}

void Signal::SetIdleBelow(double level) {
  idle_below_ = level;
  highest_.clear();
  std::inclusive_scan(values_.begin(), values_.end(), std::back_inserter(highest_), std::ranges::max);
}

double Signal::PeakUntil(double time) const {
  if (values_.empty()) return 0;
  const size_t next = Next(time);
  const size_t last = next == 0 ? 0 : next - 1;
  if (idle_below_) return std::max({highest_[last], (*this)(time), *idle_below_}) - *idle_below_;
  return std::max(peaks_[last], std::abs((*this)(time)));
}

double Signal::NoiseUntil(double time, size_t count) const {
  if (times_.empty()) return 0;
  const size_t end = Next(time) + 1;
  count = std::min(count, end);
  const std::span<const double> recent = values().subspan(end - count, count);
  // Uneven times pass for noise in the differences, but not in the distances from the chords.
  constexpr double kOverChordNoise = 2;
  const double chord_noise = ChordNoise(times().subspan(end - count, count), recent);
  const double noise =
      std::max(std::min(WhiteNoise(recent), kOverChordNoise * chord_noise), RoundingNoise(recent));
  constexpr double kUsualNoise = 0.03;  // Over the peak. More is in doubt.
  if (noise < kUsualNoise * PeakUntil(time)) return noise;
  // A table that lists only the corners of its load is short, or jumps about by as much as the load's size.
  constexpr size_t kLeastNoisySamples = 100;
  constexpr double kLargestNoise = 0.45;
  return count >= kLeastNoisySamples && noise < kLargestNoise * RootMeanSquare(recent) ? noise : 0;
}

std::vector<Load> LoadsUntil(std::span<Signal> signals, double time) {
  // Enough for a steady estimate, at a cost that does not grow with the record.
  constexpr size_t kRecentSamples = 400;
  std::vector<Load> loads;
  for (Signal& signal : signals) {
    loads.push_back({&signal, signal.PeakUntil(time),
                     signal.NoiseUntil(time, std::isinf(time) ? signal.times().size() : kRecentSamples)});
  }
  return loads;
}

TimeSpan CommonSpan(std::span<const Signal> signals) {
  TimeSpan span;
  for (const Signal& signal : signals) {
    if (signal.constant()) continue;
    if (signal.times().empty()) return {HUGE_VAL, -HUGE_VAL};
    span.begin = std::max(span.begin, signal.times().front());
    span.end = std::min(span.end, signal.times().back());
  }
  return span;
}

}  // namespace matident
