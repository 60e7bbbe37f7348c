#include "core/estimate/mcre/solid/solid_loads.h"

#include <algorithm>
#include <numeric>

#include "core/estimate/error_bars/load_noise.h"

namespace matident {

SolidLoads::SolidLoads(const ContinuumSetup& solid, std::span<const LoadLabel> labels,
                       std::span<const double> frame_times, const LoadFitOptions& options)
    : solid_(solid), shares_(solid.signals.size()) {
  const LoadNoise noise(solid.signals, labels);
  for (size_t s = 0; s < solid.signals.size(); ++s) {
    fits_.emplace_back(solid.signals[s], noise.level(s), frame_times, options);
    if (noise.level(s) == 0) continue;
    const std::span<const double> own = solid.signals[s].values();
    const auto same_column = [&](size_t other) {
      return labels[other].column == labels[s].column && solid.signals[other].values().size() == own.size();
    };
    const auto leader = std::ranges::find_if(corrected_, same_column);
    shares_[s] = {static_cast<int>(leader - corrected_.begin()), 1};
    if (leader == corrected_.end()) {
      corrected_.push_back(s);
      continue;
    }
    const std::span<const double> first = solid.signals[*leader].values();
    const double square = std::inner_product(first.begin(), first.end(), first.begin(), 0.0);
    if (square > 0)
      shares_[s].factor = std::inner_product(own.begin(), own.end(), first.begin(), 0.0) / square;
  }
}

Vector SolidLoads::SumOf(const std::vector<ContinuumSetup::Action>& actions, double time, Index rows) const {
  Vector sum = Vector::Zero(rows);
  for (const ContinuumSetup::Action& action : actions) {
    const double size = fits_[action.signal](time);
    for (const auto& [dof, value] : action.pattern) sum[dof] += size * value;
  }
  return sum;
}

std::vector<double> SolidLoads::Corners() const {
  std::vector<double> corners;
  for (const LoadFit& fit : fits_) corners.insert(corners.end(), fit.corners().begin(), fit.corners().end());
  return corners;
}

bool SolidLoads::Acts(double time) const {
  // A fit's last knot has up to twice the noise of its samples' mean, and this is three times that.
  constexpr double kNoiseFactor = 6, kLeastOverPeak = 1e-3;
  for (size_t s = 0; s < fits_.size(); ++s) {
    const double least = std::max(kNoiseFactor * fits_[s].NoiseAt(time),
                                  kLeastOverPeak * solid_.signals[s].PeakUntil(HUGE_VAL));
    if (std::abs(fits_[s](time)) > least) return true;
  }
  return false;
}

// By least squares over the signals, each relative to its peak. Without `from`, the way begins at no load.
std::optional<double> SolidLoads::Progress(std::optional<double> from, double to, double time) const {
  constexpr double kLeastChange = 0.1;
  double product = 0, square = 0;
  for (size_t s = 0; s < fits_.size(); ++s) {
    const double peak = solid_.signals[s].PeakUntil(HUGE_VAL);
    if (peak == 0) continue;
    const double start = from ? fits_[s](*from) : 0, whole = (fits_[s](to) - start) / peak;
    product += whole * (fits_[s](time) - start) / peak;
    square += whole * whole;
  }
  return square > kLeastChange * kLeastChange ? std::optional(product / square) : std::nullopt;
}

}  // namespace matident
