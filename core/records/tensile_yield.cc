#include "core/records/tensile_yield.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/robust.h"

namespace matident {
namespace {

constexpr double kRangeStart = 0.1, kRangeWidth = 0.3;

// A sparse record may have too few rows in the usual range.
std::optional<ElasticLine> LineBelow(const Curve& curve, double yield) {
  constexpr double kWidestRange = 0.7;
  const auto usual = FitElasticLine(curve, {kRangeStart * yield, (kRangeStart + kRangeWidth) * yield});
  return usual ? usual : FitElasticLine(curve, {0, kWidestRange * yield});
}

// A toe is flatter than the elastic line above it.
ElasticLine AboveToe(const Curve& curve, ElasticLine line, double yield) {
  constexpr double kLeastGain = 0.03, kDeviations = 3;
  for (const double start : {0.2, 0.3, 0.4, 0.5}) {
    const auto higher = FitElasticLine(curve, {start * yield, (start + kRangeWidth) * yield});
    if (!higher) continue;
    const double chance = kDeviations * std::hypot(line.relative_deviation, higher->relative_deviation);
    if (higher->modulus > (1 + kLeastGain + chance) * line.modulus) line = *higher;
  }
  return line;
}

Curve Between(const Curve& curve, double from, double to) {
  return curve.Rows(0, curve.size(),
                    [&](size_t row) { return curve.strain[row] >= from && curve.strain[row] <= to; });
}

Curve WithinPlasticRange(const Curve& curve, double modulus, const std::array<double, 2>& range) {
  return curve.Rows(0, curve.size(), [&](size_t row) {
    const double plastic = curve.strain[row] - curve.stress[row] / modulus;
    return plastic >= range[0] && plastic <= range[1];
  });
}

}  // namespace

Curve RowsBetween(const Curve& curve, const std::array<double, 2>& stresses) {
  const auto beyond = std::ranges::find_if(curve.stress, [&](double stress) { return stress > stresses[1]; });
  return curve.Rows(0, beyond - curve.stress.begin(),
                    [&](size_t row) { return curve.stress[row] >= stresses[0]; });
}

// The force is the less noisy of the two, so the strain is fitted to it.
std::optional<ElasticLine> FitElasticLine(const Curve& curve, const std::array<double, 2>& stresses) {
  const Curve rows = RowsBetween(curve, stresses);
  const std::optional<StraightLine> line = FitLine(rows.stress, rows.strain);
  if (!line || !(line->slope > 0)) return std::nullopt;
  return ElasticLine{1 / line->slope, line->intercept, line->slope_deviation / line->slope, stresses};
}

// The tensile strength is the first guess of the proof stress. A line through plastic rows gives a lower one.
std::optional<ElasticLine> FindElasticLine(const Curve& curve) {
  constexpr int kMostRounds = 12;
  constexpr double kSettled = 0.005;
  double yield = std::ranges::max(curve.stress);
  std::optional<ElasticLine> line;
  for (int round = 0; round < kMostRounds; ++round) {
    line = LineBelow(curve, yield);
    if (!line) return std::nullopt;
    line = AboveToe(curve, *line, yield);
    const std::optional<Proof> proof = FindProof(curve, *line);
    if (!proof || std::abs(std::exchange(yield, proof->stress) / proof->stress - 1) < kSettled) break;
  }
  return line;
}

// Noise may cross the line early, so this is the last crossing before the plastic strain has doubled.
std::optional<Proof> FindProof(const Curve& curve, const ElasticLine& line) {
  const auto plastic = [&](size_t row) { return line.PlasticStrain(curve.strain[row], curve.stress[row]); };
  size_t first = 0;
  while (first < curve.size() && curve.stress[first] <= line.range[1]) ++first;
  if (first == curve.size()) return std::nullopt;
  size_t row = first;
  while (row + 1 < curve.size() && plastic(row) < 2 * kProofStrain) ++row;
  if (plastic(row) < kProofStrain) return std::nullopt;
  while (row > first && plastic(row - 1) >= kProofStrain) --row;
  if (row == 0 || plastic(row - 1) >= kProofStrain) return Proof{row, curve.stress[row]};
  const double fraction = (kProofStrain - plastic(row - 1)) / (plastic(row) - plastic(row - 1));
  return Proof{row, std::lerp(curve.stress[row - 1], curve.stress[row], fraction)};
}

// A curve without a plateau is concave: it is never steeper than it was before.
std::optional<double> FindPlateauEnd(const Curve& plastic) {
  // Strains: of a bin, of the overshoot at the upper yield, of the shortest plateau, and of the longest.
  constexpr double kBin = 2.5e-4, kOvershoot = 1e-3, kShortest = 4e-3, kLongest = 0.1;
  constexpr double kBand = 0.01, kSteeper = 3;
  const Curve curve = Binned(plastic, kBin);
  const double begin = curve.strain.front();
  Curve early = Between(curve, begin + kOvershoot, begin + kShortest);
  if (early.size() == 0) return std::nullopt;
  const double level = Median(early.stress), ceiling = (1 + kBand) * level;
  double end = begin;
  for (size_t row = 0; row < curve.size() && curve.strain[row] < std::min(end + kShortest, kLongest); ++row) {
    if (curve.stress[row] <= ceiling) end = curve.strain[row];
  }
  const double length = end - begin;
  if (length < kShortest) return std::nullopt;
  // Its last quarter may have begun to harden.
  Curve flat = Between(curve, begin + kOvershoot, end - length / 4);
  const Curve rising = Between(curve, end, end + length);
  const auto within = FitLine(flat.strain, flat.stress), after = FitLine(rising.strain, rising.stress);
  if (!within || !after || after->slope * length < 2 * kBand * level ||
      after->slope < kSteeper * within->slope)
    return std::nullopt;
  const double lower = Median(std::span(flat.stress).last((flat.size() + 1) / 2));
  return std::clamp((lower - after->intercept) / after->slope, begin, end);
}

std::optional<std::array<double, 2>> UpperAndLowerYield(const Curve& curve, double noise) {
  constexpr double kLeastFall = 5e-3, kNoiseAllowance = 5;
  const std::vector<double> level = Despiked(curve.stress);
  const double floor = std::ranges::max(level) / 2;
  double upper = 0;
  for (auto stress = level.begin(); stress != level.end(); ++stress) {
    upper = std::max(upper, *stress);
    if (upper > floor && *stress < upper - std::max(kLeastFall * upper, kNoiseAllowance * noise))
      return std::array{upper, *std::min_element(stress, level.end())};
  }
  return std::nullopt;
}

std::optional<double> HardeningExponent(const Curve& plastic, double modulus,
                                        const std::array<double, 2>& range) {
  const Curve rows = WithinPlasticRange(plastic, modulus, range);
  std::vector<double> strains, stresses;
  for (size_t row = 0; row < rows.size(); ++row) {
    const double true_stress = rows.stress[row] * (1 + rows.strain[row]);
    strains.push_back(std::log(std::log1p(rows.strain[row]) - true_stress / modulus));
    stresses.push_back(std::log(true_stress));
  }
  const std::optional<StraightLine> line = FitLine(strains, stresses);
  return line && std::isfinite(line->slope) ? std::optional(line->slope) : std::nullopt;
}

// With the slope m of the width's true plastic strain over the length's, through the origin, r = -m / (1 +
// m).
std::optional<double> PlasticStrainRatio(const Curve& plastic,
                                         const std::function<double(double time)>& width_strain,
                                         double modulus, double poisson, const std::array<double, 2>& range) {
  const Curve rows = WithinPlasticRange(plastic, modulus, range);
  double product = 0, square = 0;
  for (size_t row = 0; row < rows.size(); ++row) {
    const double elastic = rows.stress[row] * (1 + rows.strain[row]) / modulus;
    const double along = std::log1p(rows.strain[row]) - elastic;
    const double across = std::log1p(width_strain(rows.time[row])) + poisson * elastic;
    if (std::isnan(across)) continue;
    product += along * across;
    square += along * along;
  }
  const double slope = product / square;
  return slope < 0 && slope > -1 ? std::optional(-slope / (1 + slope)) : std::nullopt;
}

}  // namespace matident
