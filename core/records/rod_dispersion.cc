#include "core/records/rod_dispersion.h"

#include <algorithm>
#include <bit>
#include <numbers>
#include <unsupported/Eigen/FFT>

namespace matident {
namespace {

// z J0(z) / J1(z) from z^2, which may be negative, by its continued fraction.
double BesselRatio(double square) {
  constexpr int kDepth = 20;
  double ratio = 2 * kDepth;
  for (int level = kDepth - 1; level >= 1; --level) ratio = 2 * level - square / ratio;
  return ratio;
}

// With the wave number k, and the radial ones a of dilatation and b of shear, all times the radius:
//
//     2 a^2 (b^2 + k^2) - (b^2 - k^2)^2 BesselRatio(a^2) - 4 k^2 a^2 BesselRatio(b^2) = 0
double PochhammerResidual(double frequency, double speed, double poisson) {
  const double square = frequency * frequency, k = square / (speed * speed);
  const double a = square * (1 + poisson) * (1 - 2 * poisson) / (1 - poisson) - k,
               b = square * 2 * (1 + poisson) - k;
  return 2 * a * (b + k) - (b - k) * (b - k) * BesselRatio(a) - 4 * k * a * BesselRatio(b);
}

}  // namespace

// The first mode is the slowest, so its root is the first above the speed of Rayleigh's waves.
double RelativePhaseSpeed(double frequency, double poisson) {
  if (frequency == 0) return 1;
  constexpr double kSlowest = 0.5, kStep = 0.01;
  constexpr int kHalvings = 40;
  const bool sign_below = PochhammerResidual(frequency, kSlowest, poisson) > 0;
  const auto is_below = [&](double speed) {
    return (PochhammerResidual(frequency, speed, poisson) > 0) == sign_below;
  };
  double speed = kSlowest, step = kStep;
  while (speed < 1 && is_below(speed + step)) speed += step;
  for (int halving = 0; halving < kHalvings; ++halving) {
    step /= 2;
    if (is_below(speed + step)) speed += step;
  }
  return speed;
}

std::vector<double> Dispersed(std::vector<double> wave, double step, double distance, const Rod& rod) {
  // The strain of the surface vanishes at a frequency of about 1.9.
  constexpr double kFadesFrom = 1.3, kFadesTo = 1.9;
  const size_t count = wave.size(), size = std::bit_ceil(2 * count);
  // A smooth way from its last value back to its first keeps the transform from ringing.
  for (size_t k = 1; wave.size() < size; ++k) {
    const double phase = std::numbers::pi * static_cast<double>(k) / static_cast<double>(size - count + 1);
    wave.push_back(std::lerp(wave[0], wave[count - 1], (1 + std::cos(phase)) / 2));
  }
  Eigen::FFT<double> transform;
  transform.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<std::complex<double>> spectrum;
  transform.fwd(spectrum, wave);
  for (size_t k = 1; k < spectrum.size(); ++k) {
    const double angular = 2 * std::numbers::pi * static_cast<double>(k) / (static_cast<double>(size) * step);
    const double frequency = angular * rod.radius / rod.speed;
    const double faded = std::max(frequency - kFadesFrom, 0.0) / (kFadesTo - kFadesFrom);
    if (faded >= 1) {
      spectrum[k] = 0;
      continue;
    }
    const double delay = distance / rod.speed * (1 / RelativePhaseSpeed(frequency, rod.poisson) - 1);
    spectrum[k] *= std::polar((1 + std::cos(std::numbers::pi * faded)) / 2, -angular * delay);
  }
  transform.inv(wave, spectrum);
  wave.resize(count);
  return wave;
}

}  // namespace matident
