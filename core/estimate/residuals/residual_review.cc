#include "core/estimate/residuals/residual_review.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "core/base/robust.h"
#include "core/estimate/residuals/model_error.h"
#include "core/measure/point_cloud.h"

namespace matident {
namespace {

// These constants decide whether a residual counts as noise or as a model error, and so a grade. Those of
// chance come from the statistics of white noise, and the others are choices.

// The correlation of white noise has a standard deviation of at most 1 / sqrt(count).
constexpr double kLeastSignificance = 3;
// With fewer values, no correlation at all is that far beyond chance.
constexpr double kLeastValues = 12;
// Correlated noise fades within this fraction of the record.
constexpr double kLongestMemory = 0.02;
// No sensor's correlated noise is both larger than its white noise and over this fraction of its signal.
constexpr double kLargestCorrelatedNoise = 0.01;
// With so many frames, a pattern must last from one to the next, unless it dwarfs the scatter.
constexpr double kLeastFrames = 4, kPlainStructure = 0.9;
// The longest lags of the variogram. Each costs the memory of one sample, which is more for a field.
constexpr size_t kLongestSensorLag = 320, kLongestFieldLag = 32;

// The fraction of a short record's squares that is beyond a multiple of the noise which its second
// differences show.
double SmoothFraction(std::span<const double> residuals) {
  constexpr double kNoiseMargin = 2;  // So few values tell their noise only roughly.
  std::vector<double> bends;
  for (size_t i = 1; i + 1 < residuals.size(); ++i)
    bends.push_back((residuals[i - 1] - 2 * residuals[i] + residuals[i + 1]) / std::sqrt(6.0));
  const double size = RootMeanSquare(residuals);
  if (bends.size() < 2 || size == 0) return 0;
  return std::max(1 - std::pow(kNoiseMargin * RootMeanSquare(bends) / size, 2), 0.0);
}

// The root mean square of the means over a few equal stretches, if noise of this `redundancy` would not give
// it.
double TrendOf(std::span<const double> residuals, double redundancy) {
  constexpr size_t kStretches = 10;
  constexpr double kChance = 23.2;  // The 99 % point of chi-square for as many.
  if (residuals.size() < 2 * kStretches) return 0;
  double square = 0;
  for (size_t k = 0; k < kStretches; ++k) {
    const size_t first = k * residuals.size() / kStretches,
                 count = (k + 1) * residuals.size() / kStretches - first;
    const std::span<const double> stretch = residuals.subspan(first, count);
    square += std::pow(std::accumulate(stretch.begin(), stretch.end(), 0.0), 2) / static_cast<double>(count);
  }
  const auto count = static_cast<double>(residuals.size());
  const double scatter = std::pow(RootMeanSquare(residuals), 2) - square / count;
  return square > kChance * redundancy * scatter ? std::sqrt(square / count) : 0;
}

}  // namespace

ResidualReview::ResidualReview(const Measure& measure)
    : is_field_(measure.is_field()),
      variogram_(is_field_ ? kMaxPatches : 1, is_field_ ? kLongestFieldLag : kLongestSensorLag) {}

void ResidualReview::Add(double time, const Residuals& residuals, std::span<const Index> kept) {
  if (is_field_) sketches_.Add({time, residuals, kept});
  const auto values = residuals.rows.col(0);
  const auto count = static_cast<double>(values.size());
  count_ += count;
  square_sum_ += values.squaredNorm();
  least_ = std::min(least_, residuals.measured.minCoeff());
  largest_ = std::max(largest_, residuals.measured.maxCoeff());
  plain_sum_ += residuals.measured.sum();
  plain_square_ += residuals.measured.squaredNorm();
  if (residuals.spread.isOnes(0)) largest_square_ = std::max(largest_square_, values.cwiseAbs2().maxCoeff());
  spread_square_ += residuals.spread.squaredNorm();
  signal_square_ += residuals.measured.cwiseQuotient(residuals.spread).squaredNorm();
  const Vector weights = residuals.spread.cwiseAbs2().cwiseInverse();
  weight_sum_ += weights.sum();
  weighted_signal_ += weights.dot(residuals.measured);
  weighted_square_ += weights.dot(values.cwiseAbs2());
  if (is_field_) {
    AddPatches(residuals);
  } else {
    const double value = values[0] / residuals.spread[0];
    pattern_square_ += value * previous_;
    total_square_ += value * value;
    previous_ = value;
    variogram_.Add({&value, 1});
  }
  curve_.Add({time, is_field_ ? residuals.measured.norm() / std::sqrt(count) : residuals.measured[0],
              is_field_ ? values.norm() / std::sqrt(count) : values[0]});
}

// By medians, so that the gross outliers at a field's edge neither hide a pattern nor make one.
void ResidualReview::AddPatches(const Residuals& residuals) {
  std::vector<std::vector<double>> patches(
      1 + *std::max_element(residuals.patches.begin(), residuals.patches.end()));
  for (Index i = 0; i < residuals.rows.rows(); ++i) {
    patches[residuals.patches[i]].push_back(residuals.rows(i, 0) / residuals.spread[i]);
  }
  std::array<double, kMaxPatches> offsets{};
  for (std::vector<double>& values : patches) {
    // Fewer values give no useful median and scatter.
    constexpr size_t kLeastPatchValues = 5;
    if (values.size() < kLeastPatchValues) continue;
    const double offset = Median(values);
    for (double& value : values) value = std::abs(value - offset);
    const double variance = std::pow(kDeviationPerMedian * Median(values), 2);
    const auto count = static_cast<double>(values.size());
    // Less what scatter alone adds to a median.
    pattern_square_ += count * offset * offset - std::numbers::pi / 2 * variance;
    total_square_ += count * (offset * offset + variance);
    chance_square_ += std::numbers::pi / 2 * variance;
    patches_ += 1;
    offsets[&values - patches.data()] = std::sqrt(count) * offset;
  }
  variogram_.Add(offsets);
  frames_ += 1;
}

void ResidualReview::JudgeSensor(ResidualSummary& summary) const {
  summary.memory = variogram_.ShortMemory();
  summary.redundancy = summary.memory.Redundancy(count_);
  summary.too_few = count_ < kLeastValues;
  const double chance = kLeastSignificance / std::sqrt(count_);
  // Two more tries at chance take a higher bar.
  constexpr double kSwingMargin = 1.3;
  const double swing = variogram_.SwingCorrelation();
  double pattern = summary.structure > chance ? summary.structure : 0;
  if (swing > kSwingMargin * chance) pattern = std::max(pattern, swing);
  if (summary.too_few) pattern = SmoothFraction(summary.residuals);

  const bool above_white_noise = pattern > 1 - pattern;
  const bool gross =
      above_white_noise && pattern * total_square_ > std::pow(kLargestCorrelatedNoise, 2) * signal_square_;
  const bool fades = summary.memory.fading > 0 && 1 - summary.memory.decay > 1 / (kLongestMemory * count_);
  summary.lasting = pattern;
  if (fades && !gross) {
    const double rest = summary.structure - summary.memory.Correlation(1);
    summary.lasting = rest > chance * std::sqrt(summary.redundancy) ? rest : 0;
    summary.noise_redundancy = summary.redundancy;
  }
  summary.lasting_square = summary.lasting * total_square_ / count_;
  summary.independent_errors =
      IndependentErrors(count_, variogram_.Correlation(), variogram_.SecondCorrelation());
  summary.trend = TrendOf(summary.residuals, summary.noise_redundancy);
}

void ResidualReview::JudgeField(ResidualSummary& summary) const {
  summary.too_few = !(chance_square_ > 0);
  if (summary.too_few) return;
  // Both tests allow for so many standard deviations of chance. A mean square scatters about sqrt(2) times as
  // much as a correlation.
  constexpr double kFieldSignificance = 4, kSquareOverCorrelation = 1.5;
  // Among very many patches, effects below these would be significant and still not matter.
  constexpr double kLeastPattern = 0.2, kLeastPersistence = 0.05;
  const double chance = kFieldSignificance / std::sqrt(patches_), persistence = variogram_.Correlation();
  const bool patterned = pattern_square_ > (kLeastPattern + kSquareOverCorrelation * chance) * chance_square_;
  const bool persists = persistence > kLeastPersistence + chance;
  if (patterned) summary.redundancy += pattern_square_ / chance_square_;
  if (persists) summary.redundancy *= variogram_.WholeMemory().Redundancy(frames_);
  if (!patterned) return;
  // Correlated noise makes patches too, but other ones in each frame.
  double lasting_fraction = 1;
  if (frames_ >= kLeastFrames && summary.structure < kPlainStructure)
    lasting_fraction = persists ? std::min(persistence * (1 + chance_square_ / pattern_square_), 1.0) : 0;
  summary.lasting = lasting_fraction * summary.structure;
  summary.lasting_square = lasting_fraction * pattern_square_ / count_;
  summary.noise_redundancy += (1 - lasting_fraction) * pattern_square_ / chance_square_;
  summary.trend = std::sqrt(summary.lasting_square) * summary.spread_rms;
}

ResidualSummary ResidualReview::Summary() const {
  ResidualSummary summary;
  for (const auto& [time, measured, residual] : curve_.items()) {
    summary.times.push_back(time);
    summary.measured.push_back(measured);
    summary.residuals.push_back(residual);
  }
  summary.sketches = sketches_.items();
  summary.rms = std::sqrt(square_sum_ / count_);
  summary.spread_rms = std::sqrt(spread_square_ / count_);
  summary.residual_square = weighted_square_;
  if (count_ == 0) return summary;
  summary.least = least_;
  summary.largest = largest_;
  summary.signal_rms = std::sqrt(plain_square_ / count_);
  if (least_ < largest_) {
    summary.signal_std_dev =
        std::sqrt(std::max(plain_square_ / count_ - std::pow(plain_sum_ / count_, 2), 0.0));
    summary.data_square = std::max(signal_square_ - weighted_signal_ * weighted_signal_ / weight_sum_, 0.0);
  }
  if (pattern_square_ > 0) summary.structure = pattern_square_ / total_square_;
  if (is_field_) {
    JudgeField(summary);
  } else {
    JudgeSensor(summary);
  }
  // A spike has this fraction of all squares, and so many times their mean, which is 5.5 standard deviations.
  constexpr double kSpikeFraction = 0.15, kSpikeOverMean = 30;
  // In data without noise, some step's error is the largest. So a spike must exceed 0.1 % of the signal too.
  constexpr double kLeastSpikeSquare = 1e-6;
  const bool stands_out = largest_square_ > std::max(kSpikeFraction, kSpikeOverMean / count_) * square_sum_;
  summary.spiked = stands_out && largest_square_ > kLeastSpikeSquare * signal_square_ / count_;
  return summary;
}

}  // namespace matident
