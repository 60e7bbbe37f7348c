#pragma once

#include <span>
#include <vector>

#include "core/estimate/error_bars/linearized.h"

namespace matident {

// The noise of an experiment's measured loads: what the job states, or what the records show.
class LoadNoise {
 public:
  // The samples after `until` play no part.
  LoadNoise(std::span<const Signal> loads, std::span<const LoadLabel> labels, double until = HUGE_VAL);

  bool any() const;
  bool Disturbs(size_t load) const { return load < levels_.size() && levels_[load] != 0; }
  // The standard deviation of one load's samples.
  double level(size_t load) const { return std::abs(levels_[load]); }
  // Whether the job gives the noise of any.
  bool stated() const { return stated_; }
  // Adds a draw of it, until Signal::Restore.
  void Disturb(std::span<Signal> loads, uint32_t seed) const;

 private:
  // Loads that follow one column share their draws, with their signs.
  std::vector<double> levels_;
  std::vector<size_t> leaders_;
  bool stated_ = false;
};

// What the loads' noise does to a fit, by runs of the model under draws of it.
struct LoadEffect {
  Matrix covariance;
  int draws = 0;
  // For each channel, as weighted sums of squares: what a draw leaves in its residuals on average, the
  // largest pattern that one is likely to leave, and what changes from each row of a sensor to the next.
  std::vector<double> usual, patterns, jitter;

  // For a noise with this fraction of the variance.
  void Scale(double fraction);
};

// It draws until the error bars, whose `variances` are otherwise these, are known well enough. Collective.
LoadEffect EffectOfLoadNoise(Linearized& fit, std::span<const LoadNoise> noises, const Vector& variances);

}  // namespace matident
