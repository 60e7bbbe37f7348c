#include "core/estimate/residuals/noise_levels.h"

#include <algorithm>

#include "core/estimate/statistics.h"

namespace matident {
namespace {

// A smaller change of an estimated noise does not move the parameters.
constexpr double kNoiseTolerance = 0.02;

// Equations (30) and (31) of Hartmann and Gilbert (2021).
double PeakScale(const ChannelRef& ref, std::span<const ChannelRef> refs) {
  double peak = 0;
  for (const ChannelRef& other : refs) {
    const bool alike = ref.measure->is_field()
                           ? other.measure == ref.measure
                           : other.experiment == ref.experiment && !other.measure->is_field() &&
                                 other.channel->dimension == ref.channel->dimension;
    if (alike) peak = std::max(peak, other.channel->peak);
  }
  const auto values = static_cast<double>(ref.channel->used * std::ssize(ref.measure->channels()));
  return peak * values / static_cast<double>(ref.measure->times().size());
}

}  // namespace

NoiseLevels::NoiseLevels(std::span<const ChannelRef> refs) : groups_(NoiseGroups(refs)) {
  for (const ChannelRef& ref : refs) {
    double magnitude = 0;
    for (const Channel& sibling : ref.measure->channels())
      magnitude = std::max(magnitude, sibling.MeanMagnitude());
    if (magnitude == 0) magnitude = 1;
    const Channel& channel = *ref.channel;
    if (channel.relative) magnitude = 1;
    weights_.push_back(channel.weight);
    losses_.push_back({channel.WeightFor(1).huber});
    least_noise_.push_back(kLeastNoise * magnitude);
    stated_.push_back(channel.rule == NoiseRule::kGiven);
    // An estimate starts from the size of the data, where no residual is an outlier yet.
    double scale = magnitude;
    if (channel.rule == NoiseRule::kMeanMagnitude) {
      scale = channel.MeanMagnitude();
    } else if (channel.rule != NoiseRule::kEstimated) {
      scale = PeakScale(ref, refs);
    }
    noise_.push_back(stated_.back() ? channel.given_noise : std::max(scale, least_noise_.back()));
  }
  for (const std::vector<size_t>& group : groups_) {
    const size_t largest = *std::ranges::max_element(group, {}, [&](size_t c) { return noise_[c]; });
    for (const size_t c : group) {
      noise_[c] = noise_[largest];
      least_noise_[c] = least_noise_[largest];
    }
  }
}

std::vector<Weight> NoiseLevels::Weights() const {
  std::vector<Weight> weights;
  for (size_t c = 0; c < noise_.size(); ++c) weights.push_back({noise(c), losses_[c].threshold});
  return weights;
}

double NoiseLevels::LeastVariance(size_t c) const {
  return weights_[c] * (stated_[c] ? 1 : std::pow(least_noise_[c] / noise_[c], 2));
}

bool NoiseLevels::Renew(std::span<const ChannelSums> sums, std::span<const double> degrees_of_freedom) {
  for (size_t c = 0; c < sums.size(); ++c) losses_[c].outlier_fraction = sums[c].outliers() / sums[c].count();
  bool changed = false;
  std::vector<double> noise = noise_;
  for (const std::vector<size_t>& group : groups_) {
    double squares = 0;
    double freedom = 0;
    for (const size_t c : group) {
      squares += sums[c].count() * std::pow(sums[c].Scatter(), 2) / weights_[c];
      freedom += degrees_of_freedom[c];
    }
    for (const size_t c : group) {
      noise[c] = std::max(noise[c] * std::sqrt(squares / std::max(freedom, 1.0)), least_noise_[c]);
      changed = changed || std::abs(noise[c] / noise_[c] - 1) > kNoiseTolerance;
    }
  }
  if (changed) noise_ = noise;
  return changed;
}

void NoiseLevels::Fix(std::span<const double> noise) {
  for (size_t c = 0; c < noise_.size(); ++c) noise_[c] = noise[c] * std::sqrt(weights_[c]);
  stated_.assign(noise_.size(), true);
  groups_.clear();
}

void NoiseLevels::AssumeWhite(std::span<const ChannelRef> refs) {
  // A model's own error is about this fraction of the signal.
  constexpr double kLeastFraction = 1e-3;
  for (const std::vector<size_t>& group : groups_) {
    double noise = 0;
    for (const size_t c : group) {
      const Channel& channel = *refs[c].channel;
      const double own = std::max(channel.white_noise, kLeastFraction * channel.MeanMagnitude());
      noise = std::max({noise, channel.relative ? own / channel.MeanMagnitude() : own, least_noise_[c]});
    }
    for (const size_t c : group) noise_[c] = noise;
  }
}

double NoiseLevels::Deviance(std::span<const ChannelSums> sums) const {
  double deviance = 0;
  for (const ChannelSums& channel : sums) deviance += 2 * channel.cost();
  // An estimated noise counts at its most likely value, whatever the weights were.
  for (const std::vector<size_t>& group : groups_) {
    double squares = 0;
    double count = 0;
    for (const size_t c : group) {
      squares += 2 * sums[c].cost();
      count += weights_[c] * sums[c].count();
    }
    const double variance = weights_[group[0]] * std::pow(sums[group[0]].noise(), 2) * squares / count;
    deviance += count * std::log(std::max(variance, std::pow(least_noise_[group[0]], 2))) - squares;
  }
  return deviance;
}

}  // namespace matident
