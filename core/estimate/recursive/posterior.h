#pragma once

#include <span>
#include <vector>

#include "core/estimate/recursive/channel_memory.h"
#include "core/estimate/runs/experiment.h"
#include "core/optimize/search_space.h"

namespace matident {

// What a recursive estimator knows of the parameters: a prior and the memory of each channel, in the
// variables z of a SearchSpace.
class Posterior {
 public:
  // The arguments must last.
  Posterior(const SearchSpace& space, std::span<const ChannelRef> refs, const RecursiveOptions& options);

  std::vector<ChannelMemory>& channels() { return channels_; }
  const std::vector<ChannelMemory>& channels() const { return channels_; }
  const Vector& prior_std_devs() const { return prior_std_devs_; }
  Uncertainty UncertaintyAt(const Vector& z) const;

  // The most probable z within the bounds and within an update's radius of `from`. Renews the noise and the
  // losses' weights.
  Vector Solve(const Vector& from);
  // The time update: makes all that is known a prior around `z`, and adds `variances` to it. Returns how an
  // error of the old parameters depends on that of the new ones.
  Matrix AddProcessNoise(const Vector& z, const Vector& variances);
  // Unless the job gave it, leaves of a parameter's prior only enough to hold it near `z` where nothing else
  // does.
  void DropDefaultPrior(Index k, double z);

  // How far the linearisations are off at `z`, in standard deviations.
  double CommittedError(const Vector& z) const;
  double CurrentError(const Vector& z) const;
  // And how far off they would be if all were at `z`, and each parameter then moved by its standard
  // deviation.
  double ExpectedError(const Vector& z) const;

  template <typename Archive>
  void Keep(Archive& archive) {
    archive(prior_mean_, prior_factor_, channels_);
  }

 private:
  // Returns the largest relative change.
  double RenewNoise(const Vector& z);

  const SearchSpace& space_;
  const RecursiveOptions& options_;
  Vector prior_std_devs_;
  Vector prior_mean_;
  Matrix prior_factor_;
  std::vector<ChannelMemory> channels_;
  std::vector<std::vector<size_t>> groups_;
};

}  // namespace matident
