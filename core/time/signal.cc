#include "core/time/signal.h"

#include <algorithm>
#include <utility>

#include "core/base/robust.h"

namespace matident {
namespace {

// The rounding error of a record that climbs in stairs, where differences would show no noise at all.
double RoundingNoise(std::span<const double> values) {
  double resolution = HUGE_VAL;
  size_t repeats = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    const double change = std::abs(values[i] - values[i - 1]);
    if (change > 0) resolution = std::min(resolution, change);
    repeats += change == 0 ? 1 : 0;
  }
  // A few steps or ramps between holds are the load itself.
  size_t stairs = 0;
  for (size_t i = 2; i + 1 < values.size(); ++i) {
    const double change = std::abs(values[i] - values[i - 1]);
    stairs += values[i - 1] == values[i - 2] && values[i + 1] == values[i] && change > 0 &&
                      change < 1.5 * resolution
                  ? 1
                  : 0;
  }
  return 4 * repeats > values.size() && stairs > 8 ? resolution / std::sqrt(12.0) : 0;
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
}

double Signal::LargestPlausibleChange() const {
  constexpr size_t kHistory = 20;
  double largest = 0;
  for (size_t i = values_.size(); values_.size() > kHistory && i + kHistory > values_.size(); --i) {
    largest = std::max(largest, std::abs(values_[i - 1] - values_[i - 2]));
  }
  // After a hold without any noise, only a value far beyond all earlier ones is suspect.
  const double limit = largest > 0 ? 30 * largest : values_.size() > kHistory ? 10 * peaks_.back() : 0;
  return limit > 0 ? std::max(limit, 0.05 * peaks_.back()) : HUGE_VAL;
}

void Signal::Update() {
  for (const size_t rows = record_.values.size(); next_row_ < rows; ++next_row_) {
    const double value = record_.values[next_row_];
    if (std::isnan(value)) {
      ++empty_cells_;
      continue;
    }
    if (const double limit = record_.keeps_spikes ? HUGE_VAL : LargestPlausibleChange();
        !values_.empty() && std::abs(value - values_.back()) > limit) {
      // After an outlier the record goes on as before, and after a jump it does not. Values far beyond all
      // earlier ones may come three in a row, or last.
      const double jump = std::abs(value - values_.back());
      const bool absurd = jump > 10 * peaks_.back();
      int ahead = absurd ? 3 : 1;
      bool returns = false;
      size_t next = next_row_ + 1;
      for (; next < rows && ahead > 0 && !returns; ++next) {
        if (std::isnan(record_.values[next])) continue;
        returns = std::abs(record_.values[next] - values_.back()) < std::min(limit, jump / 10);
        --ahead;
      }
      if (!returns && ahead > 0 && open_stream() != nullptr) return;
      if (returns || (absurd && ahead == 3)) {
        ++outliers_;
        continue;
      }
    }
    Append(record_.times[next_row_], value);
  }
}

size_t Signal::Next(double time) const {
  const size_t next = std::lower_bound(times_.begin(), times_.end(), time) - times_.begin();
  return std::min(next, values_.size() - 1);
}

void Signal::Disturb(std::span<const double> changes) {
  calm_ = values_;
  for (size_t i = 0; i < values_.size(); ++i) values_[i] += changes[i];
}

void Signal::Calm() {
  if (!calm_.empty()) values_ = std::exchange(calm_, {});
  band_limited_ = record_.band_limited;
}

bool Signal::IsEvenlySampled() const {
  const double usual = UsualGap(times_);
  size_t even = 0;
  for (size_t i = 1; i < times_.size(); ++i)
    even += std::abs(times_[i] - times_[i - 1] - usual) < 0.2 * usual ? 1 : 0;
  return even > 0 && 10 * even >= 9 * (times_.size() - 1);
}

// Chords shrink a sine by (w h)^2 / 12, and its second difference is (w h)^2 times itself.
double Signal::ChordError() const {
  constexpr size_t kLeastSamples = 12;
  if (band_limited_ || times_.size() < kLeastSamples || !IsEvenlySampled()) return 0;
  std::vector<double> bends;
  for (size_t i = 1; i + 1 < values_.size(); ++i)
    bends.push_back(std::abs(values_[i - 1] - 2 * values_[i] + values_[i + 1]));
  const double bend = kDeviationPerMedian * Median(bends);
  const double bend_of_noise = std::sqrt(6.0) * NoiseUntil(HUGE_VAL, times_.size());
  return bend > 2 * bend_of_noise ? bend / (12 * RootMeanSquare(values_)) : 0;
}

void Signal::SmoothOver(double begin, double end, double noise) {
  constexpr size_t kLeastSamples = 8;
  smooth_ = {};
  const size_t first = Next(begin);
  const size_t last = std::upper_bound(times_.begin(), times_.end(), end) - times_.begin();
  if (last < first + kLeastSamples) return;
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
  // A slope or a curvature that the noise explains would only add error.
  const auto coefficient = [&](const auto& shape) {
    const double square = mean([&](double t, double /*value*/) { return shape(t) * shape(t); });
    const double found = mean([&](double t, double value) { return shape(t) * value; }) / square;
    double sum = found * square * static_cast<double>(last - first);
    for (size_t i = first; !calm_.empty() && i < last; ++i)
      sum += shape(times_[i] - begin) * (calm_[i] - values_[i]);
    return sum * sum < 9 * noise * noise * square * static_cast<double>(last - first) ? 0 : found;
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
  if (!(fraction > 1e-12 && fraction < 1 - 1e-12)) return Chord(next, time);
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
  const double share = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
  return values_[next - 1] + share * (values_[next] - values_[next - 1]);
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
  const bool even = gap(next) < 1.5 * gap(next - 1) && gap(next - 1) < 1.5 * gap(next);
  const bool corner = std::abs(bend(next - 1)) < 1e-3 * std::abs(curve) ||
                      std::abs(curve) * gap(next) * gap(next) > 0.02 * peaks_[next];
  return even && !corner ? straight + curve * (time - times_[next - 1]) * (time - times_[next]) : straight;
}

double Signal::PeakUntil(double time) const {
  if (values_.empty()) return 0;
  const size_t next = Next(time);
  return std::max(peaks_[next == 0 ? 0 : next - 1], std::abs((*this)(time)));
}

double Signal::NoiseUntil(double time, size_t count) const {
  if (times_.empty()) return 0;
  const size_t end = Next(time) + 1;
  count = std::min(count, end);
  const std::span<const double> recent = values().subspan(end - count, count);
  const double noise =
      std::max(std::min(WhiteNoise(recent), 2 * ChordNoise(times().subspan(end - count, count), recent)),
               RoundingNoise(recent));
  if (noise < 0.03 * PeakUntil(time)) return noise;
  // A table that lists only the corners of its load is short, or jumps about by as much as the load's size.
  constexpr size_t kLeastNoisySamples = 100;
  return count >= kLeastNoisySamples && noise < 0.45 * RootMeanSquare(recent) ? noise : 0;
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
