#pragma once

#include <deque>
#include <vector>

#include "core/estimate/recursive/recursive_options.h"
#include "core/estimate/residuals/residual_review.h"
#include "core/estimate/statistics.h"
#include "core/optimize/dense.h"

namespace matident {

// What a recursive estimator keeps of one channel, in a size that does not grow with the record.
//
// Each sample is linearised once, in the variables z of a SearchSpace, and its squared residual joins one
// quadratic function of z. The noise is not part of that function, so a later estimate of it weights the
// earlier samples too. The samples of the current update stay apart until Commit.
class ChannelMemory {
 public:
  // The arguments must last.
  ChannelMemory(const Measure& measure, const Channel& channel, Index parameters,
                const ScreeningOptions& options);

  // For the current update. `slopes` turn the derivatives into those in z.
  void BeginUpdate();
  void Add(double time, const Residuals& residuals, const Vector& slopes);
  // Sets gross outliers aside. The samples were linearised at `at`, and `z` has `covariance` before the
  // update.
  void Screen(const Vector& at, const Vector& z, const Matrix& covariance);
  // Weights the current samples by their loss at `z`.
  void Weigh(const Vector& z);
  void Commit(const Vector& z);

  // The weighted rows [derivatives, residual at z] that stand for all samples.
  Matrix Rows(const Vector& z) const;
  Information InformationAt(const Vector& z) const;
  // Renews the noise from the residuals at `z`.
  void RenewNoise(const Vector& z, double degrees_of_freedom);
  // Drops the quadratic function, which the caller has made part of its prior.
  void Forget();
  // Drops all samples before they are read again, but keeps the noise and the threshold for outliers.
  void Restart();

  // How far the linearisations are off at `z`, squared, in units of the noise: for the committed samples, and
  // for the current ones.
  double CommittedError(const Vector& z) const;
  double CurrentError(const Vector& z) const;
  // The old samples scatter much more than the recent ones, so they hold an outlier or a coarse time step.
  bool HasStaleScatter() const;

  double noise() const { return noise_; }
  void set_noise(double noise) { noise_ = noise; }
  Weight weight() const;
  // The error of one sample's mean, over the largest value so far.
  double Precision() const;
  double innovation() const { return innovation_; }
  long set_aside() const { return set_aside_; }
  long downweighted() const { return downweighted_; }
  ResidualSummary Summary() const { return review_.Summary(); }
  // Between updates.
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(noise_, triangle_, moments_, count_, samples_, has_process_noise_, review_, set_aside_,
            downweighted_, current_, at_, with_current_, current_squares_, current_count_, innovation_,
            recent_, current_recent_, kept_peak_, peak_, kept_values_, largest_residual_, outliers_in_a_row_,
            current_in_a_row_);
  }

 private:
  struct Sample {
    double time;
    Residuals residuals;  // With derivatives in z.
    Vector weights;       // Zero for an outlier.

    template <typename Archive>
    void Keep(Archive& archive) {
      archive(time, residuals.rows, residuals.measured, residuals.spread, residuals.patches, weights);
    }
  };

  // In units of each value's spread.
  Vector ResidualsAt(const Sample& sample, const Vector& z) const;
  double RecentScatter() const;
  // Whether a value lies far beyond anything that the record or the model allow, as a dropout does, or a
  // whole frame gone wrong. `variance` is that of the model's prediction, and `usual` the recent scatter.
  bool IsDropout(double measured, double innovation, double variance, double usual) const;
  double Count() const { return count_ + current_count_; }

  const Measure* measure_;
  const Channel* channel_;
  const ScreeningOptions* options_;
  Index parameters_;
  double noise_;

  Matrix triangle_;  // Of the committed samples: their squares sum to |triangle [z; 1]|^2.
  // For each parameter, the sums of derivative^2 z^k over the points of linearisation, for k from 0 to 4.
  Matrix moments_;
  double count_ = 0;
  double samples_ = 0;
  bool has_process_noise_ = false;
  ResidualReview review_;
  long set_aside_ = 0, downweighted_ = 0;

  std::vector<Sample> current_;
  Vector at_;
  Matrix with_current_;
  Vector current_squares_;  // Of each parameter's derivatives.
  double current_count_ = 0;
  double innovation_ = NAN;

  std::deque<double> recent_;  // Magnitudes of innovations: each of a sensor, or the median of a frame.
  std::vector<double> current_recent_;
  double kept_peak_ = 0;  // Since the last Restart, so without the outliers that only a replay could tell.
  double peak_ = 0, kept_values_ = 0, largest_residual_ = 0;
  int outliers_in_a_row_ = 0, current_in_a_row_ = 0;
};

}  // namespace matident
