#include "core/time/spectrum.h"

#include <bit>
#include <numeric>
#include <unsupported/Eigen/FFT>
#include <vector>

#include "core/base/robust.h"

namespace matident {

Spectrum SpectrumOf(std::span<const double> times, std::span<const double> values) {
  if (values.size() < 2 || !(times.back() > times.front())) return {};
  // Mirrored, the record has no jump at its end. Zeros fill it up to a length that is fast.
  std::vector<double> record(std::bit_ceil(2 * values.size() + 1));
  for (size_t i = 0; i < values.size(); ++i) record[i] = record[2 * values.size() - 1 - i] = values[i];
  std::vector<std::complex<double>> amplitudes;
  Eigen::FFT<double>().fwd(amplitudes, record);
  std::vector<double> powers;
  for (size_t k = 0; k <= record.size() / 2; ++k) powers.push_back(std::norm(amplitudes[k]));

  // The mirror makes each amplitude real but for a phase, so white noise has powers like chi-square of one
  // degree.
  std::vector<double> upper(powers.begin() + std::ssize(powers) / 2, powers.end());
  constexpr size_t kLeastForFloor = 32;  // In a shorter record, the upper half of the spectrum may be signal.
  const double floor =
      values.size() < kLeastForFloor ? 0 : Median(upper) * kDeviationPerMedian * kDeviationPerMedian;
  // Noise alone does not lift the mean of a block to four times its level.
  constexpr size_t kBlock = 16;
  constexpr double kOverFloor = 4;
  size_t end = powers.size();
  for (; end > kBlock; --end) {
    const double sum = std::accumulate(powers.begin() + static_cast<long>(end - kBlock),
                                       powers.begin() + static_cast<long>(end), 0.0);
    if (sum > kOverFloor * kBlock * floor) break;
  }
  double total = 0;
  for (size_t k = 0; k < end; ++k) total += powers[k] -= floor;
  if (!(total > 0)) return {};
  // What lies beyond the band is 3 % of the record's amplitude. That is a choice.
  constexpr double kEnergyInBand = 0.999;
  double sum = 0, moment = 0, bins = 0;
  for (size_t k = 0; k < end && sum < kEnergyInBand * total; ++k, ++bins) {
    sum += powers[k];
    moment += powers[k] * bins * bins;
  }
  const double unit = static_cast<double>(values.size() - 1) / (times.back() - times.front()) /
                      static_cast<double>(record.size());
  return {bins * unit, std::sqrt(std::max(moment / sum, 1.0)) * unit};
}

}  // namespace matident
