#include "core/estimate/residuals/variogram.h"

#include <algorithm>
#include <cmath>

namespace matident {

namespace {

// The longest lag that each estimate reads, over the length of the sequence. A longer lag has fewer
// independent pairs. The values are choices within a wide range.
constexpr double kSwingReach = 0.05, kShortMemoryReach = 0.1, kSecondLagReach = 0.2, kWholeMemoryReach = 0.4;

}  // namespace

double NoiseMemory::Correlation(size_t lag) const {
  return lag == 0 ? 1 : lasting + fading * std::pow(decay, static_cast<double>(lag));
}

double NoiseMemory::Redundancy(double count) const {
  return std::clamp(1 + 2 * fading * decay / (1 - decay) + lasting * (count - 1), 1.0, std::max(count, 1.0));
}

Variogram::Variogram(size_t width, size_t longest_lag) : width_(width) {
  for (size_t lag = 1; lag <= longest_lag; lag += (lag + 1) / 2) lags_.push_back(lag);
  sums_.resize(lags_.size());
}

void Variogram::Add(std::span<const double> values) {
  const size_t kept = lags_.back();
  for (size_t k = 0; k < lags_.size() && lags_[k] <= count_; ++k) {
    const double* earlier = &recent_[(count_ - lags_[k]) % kept * width_];
    for (size_t i = 0; i < width_; ++i) sums_[k] += (values[i] - earlier[i]) * (values[i] - earlier[i]);
  }
  if (count_ < kept) recent_.resize(recent_.size() + width_);
  std::ranges::copy(values, &recent_[count_++ % kept * width_]);
  for (const double value : values) square_ += value * value;
}

std::vector<double> Variogram::Semivariances(double reach) const {
  const auto count = static_cast<double>(count_);
  std::vector<double> semivariances;
  if (!(square_ > 0)) return semivariances;
  // The first lag always counts, if there are two samples.
  const double longest = std::max(reach * count, std::min(count - 1, 1.0));
  for (size_t k = 0; k < lags_.size() && static_cast<double>(lags_[k]) <= longest; ++k)
    semivariances.push_back(sums_[k] / (2 * (count - static_cast<double>(lags_[k]))) / (square_ / count));
  return semivariances;
}

double Variogram::Correlation() const {
  const std::vector<double> semivariances = Semivariances(0);
  return semivariances.empty() ? 0 : 1 - semivariances[0];
}

double Variogram::SwingCorrelation() const {
  const std::vector<double> semivariances = Semivariances(kSwingReach);
  return semivariances.size() < 3 ? 0
                                  : std::max(std::abs(1 - semivariances[1]), std::abs(1 - semivariances[2]));
}

double Variogram::SecondCorrelation() const {
  const std::vector<double> semivariances = Semivariances(kSecondLagReach);
  return semivariances.size() < 2 ? Correlation() : 1 - semivariances[1];
}

// Fits semivariance(lag) = white + fading (1 - decay^lag), by least squares in the relative errors. For each
// decay on a grid, the other two follow from their normal equations.
NoiseMemory Variogram::Fitted(const std::vector<double>& semivariances) const {
  NoiseMemory best{.lasting = std::max(1 - semivariances[0], 0.0)};
  double least = HUGE_VAL;
  // The grid of correlation times, in samples. It starts where successive values correlate by 8 %, and ends
  // at half the longest lag.
  constexpr double kShortestTime = 0.4, kTimeRatio = 1.1;
  // A smaller semivariance gets no more weight, or the first lag of a smooth sequence would decide alone.
  constexpr double kLeastWeighted = 0.05;
  const double longest_time = static_cast<double>(lags_[semivariances.size() - 1]) / 2;
  for (int trial = 0; semivariances.size() > 1; ++trial) {
    const double time = kShortestTime * std::pow(kTimeRatio, trial);
    if (time >= longest_time) break;
    const double decay = std::exp(-1 / time);
    double aa = 0, ab = 0, bb = 0, a1 = 0, b1 = 0;
    for (size_t k = 0; k < semivariances.size(); ++k) {
      const double a = 1 / std::max(semivariances[k], kLeastWeighted),
                   b = a * (1 - std::pow(decay, static_cast<double>(lags_[k])));
      aa += a * a;
      ab += a * b;
      bb += b * b;
      a1 += a * a * semivariances[k];
      b1 += a * b * semivariances[k];
    }
    double white = std::max((a1 * bb - b1 * ab) / (aa * bb - ab * ab), 0.0);
    const double fading = std::max((b1 - white * ab) / bb, 0.0);
    if (fading == 0) white = a1 / aa;
    const double cost = white * (white * aa + 2 * fading * ab - 2 * a1) + fading * (fading * bb - 2 * b1);
    if (!(cost < least)) continue;
    least = cost;
    best = {fading / std::max(white + fading, 1.0), decay, std::max(1 - white - fading, 0.0)};
  }
  return best;
}

NoiseMemory Variogram::ShortMemory() const {
  const std::vector<double> semivariances = Semivariances(kShortMemoryReach);
  // A weaker correlation would widen an error bar by about a tenth at most. The measured one must exceed it
  // by 3 standard deviations of chance, and the part that fades by 2.
  constexpr double kLeastCorrelation = 0.1, kMeasuredSignificance = 3, kFadingSignificance = 2;
  if (semivariances.size() < 3 ||
      Correlation() < kLeastCorrelation + kMeasuredSignificance / std::sqrt(count_))
    return {};
  NoiseMemory memory = Fitted(semivariances);
  memory.lasting = 0;
  return memory.Correlation(1) < kLeastCorrelation + kFadingSignificance / std::sqrt(count_) ? NoiseMemory()
                                                                                             : memory;
}

NoiseMemory Variogram::WholeMemory() const {
  const std::vector<double> semivariances = Semivariances(kWholeMemoryReach);
  return semivariances.empty() ? NoiseMemory() : Fitted(semivariances);
}

}  // namespace matident
