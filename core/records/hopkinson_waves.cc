#include "core/records/hopkinson_waves.h"

#include <algorithm>
#include <cmath>

#include "core/base/robust.h"
#include "core/records/curve.h"

namespace matident {
namespace {

constexpr size_t kLeastQuietRows = 5;
// How far the echo may be off, as a fraction of it.
constexpr double kEchoPlay = 0.04;

double ZeroBefore(const BarGauge& gauge, double time) {
  const auto quiet =
      std::max<std::ptrdiff_t>(std::ranges::lower_bound(gauge.time, time) - gauge.time.begin(), 1);
  std::vector<double> values(gauge.strain.begin(), gauge.strain.begin() + quiet);
  return Median(values);
}

double SignOfPeak(const std::vector<double>& wave) {
  return std::copysign(1, std::ranges::max(wave, {}, [](double value) { return std::abs(value); }));
}

// One pulse at the specimen, with room on both sides to be shifted.
class ShiftedWave {
 public:
  // Its `count` rows begin at `start` on its gauge.
  ShiftedWave(const BarGauge& gauge, double zero, double start, double step, size_t count, size_t margin)
      : step_(step), margin_(margin) {
    for (size_t row = 0; row < count + 2 * margin; ++row) {
      const double time = start + (static_cast<double>(row) - static_cast<double>(margin)) * step;
      values_.push_back(ValueAt(gauge.time, gauge.strain, time) - zero);
    }
  }

  void Disperse(double distance, const Rod& rod) {
    values_ = Dispersed(std::move(values_), step_, distance, rod);
  }

  std::vector<double> Rows(double later, double sign) const {
    const double place = static_cast<double>(margin_) + later / step_;
    const auto first = static_cast<size_t>(place);
    std::vector<double> rows;
    for (size_t row = first; rows.size() + 2 * margin_ < values_.size(); ++row)
      rows.push_back(sign * std::lerp(values_[row], values_[row + 1], place - std::floor(place)));
    return rows;
  }

 private:
  double step_;
  size_t margin_;
  std::vector<double> values_;
};

}  // namespace

std::optional<Pulse> FindPulse(const BarGauge& incident) {
  constexpr double kFoot = 0.03, kLeastOverNoise = 10;
  if (incident.time.size() < 4 * kLeastQuietRows) return std::nullopt;
  std::vector<double> sizes = Despiked(incident.strain);
  const double zero = ZeroBefore(incident, incident.time[kLeastQuietRows]);
  for (double& size : sizes) size = std::abs(size - zero);
  const double height = std::ranges::max(sizes);
  const auto above_half = [&](double size) { return size > height / 2; };
  const auto front = std::ranges::find_if(sizes, above_half);
  if (front == sizes.end()) return std::nullopt;
  const auto back = std::find_if_not(front, sizes.end(), above_half);
  size_t foot = front - sizes.begin();
  while (foot > 0 && sizes[foot] > kFoot * height) --foot;
  if (foot < kLeastQuietRows || back == sizes.end()) return std::nullopt;
  if (height <
      kLeastOverNoise * std::max(RootMeanSquare(std::span(sizes).first(foot)), WhiteNoise(incident.strain)))
    return std::nullopt;
  return Pulse{incident.time[foot], incident.time[back - sizes.begin()]};
}

FaceWaves WavesAtFaces(const BarGauge& incident, const BarGauge& transmitted, const Pulse& pulse,
                       const Rod& rod, bool disperses, std::optional<double> echo) {
  // The window, in lengths of the pulse: before it, and in all.
  constexpr double kLead = 0.05, kWindow = 1.4;
  constexpr double kMostRows = 4000;
  const double nominal = echo.value_or(2 * incident.distance / rod.speed),
               duration = pulse.end - pulse.arrival;
  const double start = pulse.arrival - kLead * duration, length = std::min(kWindow * duration, nominal);
  const double step = std::max(UsualGap(incident.time), length / kMostRows);
  const double share = (incident.distance + transmitted.distance) / (2 * incident.distance);
  const double play = echo ? 0 : kEchoPlay * nominal;
  const auto count = static_cast<size_t>(length / step) + 1;
  const auto margin = static_cast<size_t>(std::max(share, 1.0) * play / step) + 2;

  const double zero = ZeroBefore(incident, start);
  ShiftedWave going(incident, zero, start, step, count, margin);
  ShiftedWave returning(incident, zero, start + nominal, step, count, margin);
  ShiftedWave passing(transmitted, ZeroBefore(transmitted, start), start + share * nominal, step, count,
                      margin);
  if (disperses) {
    going.Disperse(incident.distance, rod);
    returning.Disperse(-incident.distance, rod);
    passing.Disperse(-transmitted.distance, rod);
  }
  const double sign = SignOfPeak(going.Rows(0, 1)), passing_sign = SignOfPeak(passing.Rows(0, 1));

  FaceWaves best{};
  double least = HUGE_VAL;
  const auto reach = static_cast<int>(play / step);
  for (int shift = -reach; shift <= reach; ++shift) {
    const double later = shift * step;
    FaceWaves waves{start + (nominal + later) / 2,
                    step,
                    nominal + later,
                    going.Rows(0, sign),
                    returning.Rows(later, sign),
                    passing.Rows(share * later, passing_sign)};
    double square = 0;
    for (size_t row = 0; row < count; ++row) square += std::pow(waves.Imbalance(row), 2);
    if (square >= least) continue;
    least = square;
    best = std::move(waves);
  }
  return best;
}

}  // namespace matident
