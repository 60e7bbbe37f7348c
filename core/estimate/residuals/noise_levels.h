#pragma once

#include <span>
#include <vector>

#include "core/estimate/residuals/channel_sums.h"
#include "core/estimate/runs/experiment.h"

namespace matident {

// What each channel's residuals are divided by in a fit of whole records, and its loss.
class NoiseLevels {
 public:
  explicit NoiseLevels(std::span<const ChannelRef> refs);

  // With the channel's weight.
  double noise(size_t c) const { return noise_[c] / std::sqrt(weights_[c]); }
  const Huber& loss(size_t c) const { return losses_[c]; }
  std::vector<Weight> Weights() const;
  // Of a weighted residual. Error bars never claim less noise than is stated.
  double LeastVariance(size_t c) const;

  // Estimates the noise anew. True if that changes the weights.
  bool Renew(std::span<const ChannelSums> sums, std::span<const double> degrees_of_freedom);
  // From now on the noise is the given one, which includes the channels' weights.
  void Fix(std::span<const double> noise);
  // Takes for each estimate what the record itself shows of its noise, before any fit.
  void AssumeWhite(std::span<const ChannelRef> refs);
  // Twice the negative logarithm of the likelihood, but for a constant.
  double Deviance(std::span<const ChannelSums> sums) const;

 private:
  std::vector<std::vector<size_t>> groups_;
  std::vector<double> noise_, least_noise_, weights_;
  std::vector<bool> stated_;
  std::vector<Huber> losses_;
};

}  // namespace matident
