#include "core/estimate/recursive/channel_memory.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "core/base/robust.h"

namespace matident {
namespace {

Vector WithOne(const Vector& z) { return (Vector(z.size() + 1) << z, 1).finished(); }

}  // namespace

ChannelMemory::ChannelMemory(const Measure& measure, const Channel& channel, Index parameters,
                             const ScreeningOptions& options)
    : measure_(&measure),
      channel_(&channel),
      options_(&options),
      parameters_(parameters),
      noise_(channel.given_noise),
      review_(measure),
      at_(Vector::Zero(parameters)) {
  Restart();
}

void ChannelMemory::Restart() {
  triangle_.setZero(parameters_ + 1, parameters_ + 1);
  moments_.setZero(parameters_, 5);
  kept_peak_ = count_ = samples_ = kept_values_ = 0;
  set_aside_ = downweighted_ = outliers_in_a_row_ = 0;
  review_ = ResidualReview(*measure_);
  BeginUpdate();
}

void ChannelMemory::Forget() {
  has_process_noise_ = true;
  triangle_.setZero();
  count_ = samples_ = 0;
  BeginUpdate();
}

void ChannelMemory::BeginUpdate() {
  current_.clear();
  current_recent_.clear();
  with_current_ = triangle_;
  current_squares_.setZero(parameters_);
  current_count_ = 0;
}

void ChannelMemory::Add(double time, const Residuals& residuals, const Vector& slopes) {
  Sample& sample = current_.emplace_back(Sample{time, residuals, Vector::Ones(residuals.rows.rows())});
  sample.residuals.rows.rightCols(parameters_) *= slopes.asDiagonal();
}

Vector ChannelMemory::ResidualsAt(const Sample& sample, const Vector& z) const {
  const RowMatrix& rows = sample.residuals.rows;
  return (rows.col(0) + rows.rightCols(parameters_) * (z - at_)).cwiseQuotient(sample.residuals.spread);
}

double ChannelMemory::RecentScatter() const {
  std::vector<double> magnitudes(recent_.begin(), recent_.end());
  return kDeviationPerMedian * Median(magnitudes);
}

bool ChannelMemory::IsDropout(double measured, double innovation, double variance, double usual) const {
  const size_t least_recent = measure_->is_field() ? options_->least_recent_frames : options_->least_recent;
  if (!(kept_values_ > 0) || recent_.size() < least_recent) return false;
  const bool beyond_record = std::abs(measured) > options_->dropout_peaks * kept_peak_;
  const double allowed = options_->dropout_peaks * std::max(kept_peak_, usual) +
                         options_->outlier_deviations * std::sqrt(variance);
  const bool beyond_model =
      std::abs(innovation) > allowed && std::abs(innovation) > options_->outlier_fraction * peak_;
  return beyond_record && beyond_model;
}

void ChannelMemory::Screen(const Vector& at, const Vector& z, const Matrix& covariance) {
  at_ = at;
  current_in_a_row_ = outliers_in_a_row_;
  double square_sum = 0;
  double count = 0;
  const double usual = RecentScatter();
  const double recent_scatter = recent_.size() >= options_->least_recent ? usual : HUGE_VAL;
  for (Sample& sample : current_) {
    const Vector innovations = ResidualsAt(sample, z);
    const RowMatrix slopes =
        sample.residuals.spread.cwiseInverse().asDiagonal() * sample.residuals.rows.rightCols(parameters_);
    const Vector variances = (slopes * covariance).cwiseProduct(slopes).rowwise().sum();
    // A frame has enough points to tell its own outliers, best where it was linearised.
    const bool field = measure_->is_field();
    const Vector misses = field ? ResidualsAt(sample, at).cwiseAbs() : Vector(innovations.cwiseAbs());
    std::vector<double> magnitudes(misses.begin(), misses.end());
    current_recent_.push_back(Median(magnitudes));
    const double scatter = field ? kDeviationPerMedian * current_recent_.back() : recent_scatter;
    for (Index i = 0; i < misses.size(); ++i) {
      const double allowed =
          options_->outlier_deviations * std::sqrt(scatter * scatter + (field ? 0 : variances[i]));
      const bool far_off = misses[i] > std::max(allowed, options_->outlier_fraction * peak_);
      current_in_a_row_ = far_off ? current_in_a_row_ + 1 : 0;
      const bool isolated = field || current_in_a_row_ <= options_->max_outliers_in_a_row;
      const double measured = sample.residuals.measured[i] / sample.residuals.spread[i];
      const bool outlier = (far_off && isolated) || IsDropout(measured, innovations[i], variances[i], usual);
      sample.weights[i] = outlier ? 0 : 1;
      if (outlier) continue;
      kept_peak_ = std::max(kept_peak_, std::abs(measured));
      peak_ = std::max(peak_, kept_peak_);
      largest_residual_ = std::max(largest_residual_, misses[i]);
      // Until there are residuals to judge by, the noise is taken to be as large as the data.
      if (channel_->rule != NoiseRule::kGiven && count_ == 0 && recent_.empty())
        noise_ = std::max(peak_, largest_residual_);
      innovation_ = -innovations[i] / std::sqrt(noise_ * noise_ + variances[i]);
      square_sum += innovation_ * innovation_;
      count += 1;
    }
  }
  if (count != 1) innovation_ = count == 0 ? NAN : std::sqrt(square_sum / count);
  if (!(noise_ > 0)) noise_ = 1;
}

void ChannelMemory::Weigh(const Vector& z) {
  if (current_.empty() || (current_count_ > 0 && std::isinf(channel_->huber))) return;
  RowReducer reducer(parameters_ + 1);
  reducer.AddRows(triangle_);
  current_squares_.setZero();
  current_count_ = 0;
  for (Sample& sample : current_) {
    const Vector residuals = ResidualsAt(sample, z);
    const Vector at_zero = ResidualsAt(sample, Vector::Zero(parameters_));
    for (Index i = 0; i < residuals.size(); ++i) {
      if (sample.weights[i] == 0) continue;
      sample.weights[i] = std::min(1.0, channel_->huber * noise_ / std::abs(residuals[i]));
      const double root = std::sqrt(sample.weights[i]);
      Matrix::RowXpr row = reducer.NextRow();
      row.head(parameters_) =
          root / sample.residuals.spread[i] * sample.residuals.rows.row(i).tail(parameters_);
      row[parameters_] = root * at_zero[i];
      current_squares_ += row.head(parameters_).cwiseAbs2().transpose();
      current_count_ += 1;
    }
  }
  with_current_ = reducer.Triangle();
}

void ChannelMemory::Commit(const Vector& z) {
  for (int k = 0; k <= 4; ++k) moments_.col(k).array() += current_squares_.array() * at_.array().pow(k);
  triangle_ = with_current_;
  count_ += current_count_;
  samples_ += static_cast<double>(current_.size());
  outliers_in_a_row_ = current_in_a_row_;
  recent_.insert(recent_.end(), current_recent_.begin(), current_recent_.end());
  while (recent_.size() > options_->recent) recent_.pop_front();
  for (const Sample& sample : current_) {
    std::vector<Index> kept;
    for (Index i = 0; i < sample.weights.size(); ++i) {
      if (sample.weights[i] > 0) kept.push_back(i);
      downweighted_ += sample.weights[i] > 0 && sample.weights[i] < 1 ? 1 : 0;
    }
    set_aside_ += sample.weights.size() - std::ssize(kept);
    if (kept.empty()) continue;
    const Residuals& all = sample.residuals;
    Residuals fitted{ResidualsAt(sample, z).cwiseProduct(all.spread)(kept), all.measured(kept),
                     all.spread(kept)};
    for (size_t i = 0; i < kept.size() && !all.patches.empty(); ++i)
      fitted.patches.push_back(all.patches[kept[i]]);
    review_.Add(sample.time, fitted, kept);
    kept_values_ += static_cast<double>(kept.size());
  }
  BeginUpdate();
}

Matrix ChannelMemory::Rows(const Vector& z) const {
  Matrix rows = with_current_;
  rows.col(parameters_) = with_current_ * WithOne(z);
  return rows / channel_->WeightFor(noise_).noise;
}

Information ChannelMemory::InformationAt(const Vector& z) const {
  const Matrix rows = Rows(z);
  const double nuisances = measure_->nuisances() * (samples_ + static_cast<double>(current_.size()));
  // Under Huber's loss, weighted squares of normal noise have this mean.
  const double mean_square = std::erf(channel_->huber / std::numbers::sqrt2);
  // Too few values say nothing of their own scatter.
  const bool enough = Count() - nuisances > static_cast<double>(parameters_) + options_->least_spare_values;
  return {rows.leftCols(parameters_),
          Count(),
          nuisances,
          enough ? rows.col(parameters_).squaredNorm() / mean_square : 0,
          std::max(Count(), 1.0),
          channel_->weight};
}

void ChannelMemory::RenewNoise(const Vector& z, double degrees_of_freedom) {
  if (channel_->rule == NoiseRule::kGiven || peak_ + largest_residual_ == 0) return;
  const double square_sum = InformationAt(z).square_sum / channel_->weight;
  double noise = std::max(peak_, largest_residual_);
  if (has_process_noise_ && !measure_->is_field()) {
    // Drifting parameters absorb a part of the noise, but cannot foresee it.
    if (recent_.size() >= options_->least_recent) noise = RecentScatter();
  } else if (square_sum > 0) {
    // Over the freedom less 2, the squares give the mean of the variance's posterior, which is wary of few
    // values.
    noise = noise_ * std::sqrt(square_sum / std::max(degrees_of_freedom - 2, 1.0));
  } else if (recent_.size() >= options_->least_recent || Count() == 0) {
    noise = noise_;
  }
  noise_ = std::max(noise, kLeastNoise * std::max(peak_, largest_residual_));
}

// A curvature as large as the slope is the rule for relative changes. So a sample that was linearised at
// z_i is off by slope_i (z - z_i)^2 / 2, and the moments give the sum of the squares for any z:
//
//     error^2 = sum of slope_i^2 (z - z_i)^4 / (4 noise^2)
double ChannelMemory::CommittedError(const Vector& z) const {
  const auto m = [&](int k) { return moments_.col(k).array(); };
  const auto x = z.array();
  return std::max((m(4) + x * (-4 * m(3) + x * (6 * m(2) + x * (-4 * m(1) + x * m(0))))).sum(), 0.0) /
         (4 * noise_ * noise_);
}

double ChannelMemory::CurrentError(const Vector& z) const {
  return (current_squares_.array() * (z - at_).array().pow(4)).sum() / (4 * noise_ * noise_);
}

bool ChannelMemory::HasStaleScatter() const {
  return channel_->rule == NoiseRule::kEstimated && recent_.size() >= 2 * options_->least_recent &&
         noise_ > options_->stale_ratio * RecentScatter();
}

Weight ChannelMemory::weight() const {
  // Keeps gross outliers from pulling a frame's rigid motion along, once the noise is known.
  const bool known = channel_->rule == NoiseRule::kGiven || peak_ > 0;
  return {noise_, known ? std::min(channel_->huber, options_->outlier_deviations) : HUGE_VAL};
}

double ChannelMemory::Precision() const {
  const double values = measure_->is_field() && samples_ > 0 ? count_ / samples_ : 1;
  return peak_ > 0 ? noise_ / peak_ / std::sqrt(std::max(values, 1.0)) : HUGE_VAL;
}

}  // namespace matident
