#include "core/estimate/residuals/variogram.h"

#include <algorithm>
#include <cmath>

namespace matident {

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

std::vector<double> Variogram::Halves(double reach) const {
  const auto count = static_cast<double>(count_);
  std::vector<double> halves;
  for (size_t k = 0;
       k < lags_.size() &&
       static_cast<double>(lags_[k]) <= std::max(reach * count, std::min(count - 1, 1.0)) && square_ > 0;
       ++k)
    halves.push_back(sums_[k] / (2 * (count - static_cast<double>(lags_[k]))) / (square_ / count));
  return halves;
}

double Variogram::Correlation() const {
  const std::vector<double> halves = Halves(0);
  return halves.empty() ? 0 : 1 - halves[0];
}

double Variogram::SwingCorrelation() const {
  const std::vector<double> halves = Halves(0.05);
  return halves.size() < 3 ? 0 : std::max(std::abs(1 - halves[1]), std::abs(1 - halves[2]));
}

double Variogram::SecondCorrelation() const {
  const std::vector<double> halves = Halves(0.2);
  return halves.size() < 2 ? Correlation() : 1 - halves[1];
}

// white + fading (1 - decay^lag), by least squares in the relative errors.
NoiseMemory Variogram::Fitted(const std::vector<double>& halves) const {
  NoiseMemory best{.lasting = std::max(1 - halves[0], 0.0)};
  double least = HUGE_VAL;
  for (int trial = 0;
       halves.size() > 1 && 0.4 * std::pow(1.1, trial) < static_cast<double>(lags_[halves.size() - 1]) / 2;
       ++trial) {
    const double decay = std::exp(-1 / (0.4 * std::pow(1.1, trial)));
    double aa = 0, ab = 0, bb = 0, a1 = 0, b1 = 0;
    for (size_t k = 0; k < halves.size(); ++k) {
      const double a = 1 / std::max(halves[k], 0.05),
                   b = a * (1 - std::pow(decay, static_cast<double>(lags_[k])));
      aa += a * a;
      ab += a * b;
      bb += b * b;
      a1 += a * a * halves[k];
      b1 += a * b * halves[k];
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
  const std::vector<double> halves = Halves(0.1);
  if (halves.size() < 3 || Correlation() < 0.1 + 3 / std::sqrt(count_)) return {};
  NoiseMemory memory = Fitted(halves);
  memory.lasting = 0;
  return memory.Correlation(1) < 0.1 + 2 / std::sqrt(count_) ? NoiseMemory() : memory;
}

NoiseMemory Variogram::WholeMemory() const {
  const std::vector<double> halves = Halves(0.4);
  return halves.empty() ? NoiseMemory() : Fitted(halves);
}

}  // namespace matident
