#include "core/estimate/residuals/model_error.h"

#include <algorithm>
#include <cmath>

namespace matident {
namespace {

// A pattern of half the noise is the least that the eye sees in a plot of the residuals.
constexpr double kLeastLastingFraction = 0.2;

// A sensor's range includes its rest. That of a field is the range of an even strain with the same standard
// deviation, which stray points hardly change.
double OwnRange(const ChannelOutcome& channel) {
  const ResidualSummary& summary = channel.residuals;
  if (channel.measure->is_field()) return std::sqrt(12.0) * summary.signal_std_dev;
  return std::max(summary.largest, 0.0) - std::min(summary.least, 0.0);
}

// What the job states or the record shows, if the scatter is far beyond that. Else 0.
double ExceededNoise(const ChannelOutcome& outcome) {
  const Channel& channel = *outcome.channel;
  const ResidualSummary& summary = outcome.residuals;
  if (outcome.noisy_loads || summary.spiked) return 0;
  // A stated noise is seldom off by a factor of 2, and a record's own estimate of it gets more room. Both are
  // choices.
  constexpr double kOverStated = 2, kOverShown = 3;
  // Chance moves the scatter of n values by less than 1 / sqrt(n), and this allows for so many times that.
  constexpr double kChanceDeviations = 3;
  const double chance = kChanceDeviations / std::sqrt(channel.used);
  const double scatter = outcome.scatter * outcome.noise * summary.spread_rms;
  if (channel.rule == NoiseRule::kGiven)
    return outcome.scatter > kOverStated + chance ? outcome.noise * summary.spread_rms : 0;
  // A record's differences miss the part of its noise that a filter has smoothed.
  const bool white = summary.noise_redundancy == 1 && !channel.relative;
  const bool exceeds = scatter > (kOverShown + kOverShown * chance) * channel.white_noise;
  return white && exceeds ? channel.white_noise : 0;
}

}  // namespace

double IndependentErrors(double count, double first_correlation, double second_correlation) {
  if (!(first_correlation > 0)) return kIndependentErrors;
  // White noise lowers both correlations alike, but blurs their ratio. The decay is taken as so many blurs
  // higher, which errs toward fewer errors and wider error bars.
  constexpr double kBlurs = 2;
  const double blur = kBlurs * (1 - first_correlation) / (first_correlation * std::sqrt(count));
  const double decay = std::clamp(second_correlation / first_correlation + blur, 0.0, 1.0);
  return std::max(std::sqrt(count * (1 - decay) / (1 + decay)), kIndependentErrors);
}

double PatternVarianceRatio(const ChannelOutcome& channel) {
  const double values_each = static_cast<double>(channel.channel->used) /
                             std::max(channel.residuals.independent_errors, kIndependentErrors);
  return channel.residuals.lasting_square / (channel.noise * channel.noise) * std::max(values_each - 1, 0.0);
}

ModelError ModelErrorOf(const ChannelOutcome& channel) {
  const ResidualSummary& summary = channel.residuals;
  ModelError error{.noise = summary.rms};
  if (summary.lasting >= kLeastLastingFraction) {
    const double pattern = channel.measure->is_field()
                               ? std::sqrt(summary.lasting_square) * summary.spread_rms
                               : std::sqrt(summary.lasting) * summary.rms;
    if (pattern > channel.least_error) {
      error = {std::sqrt(std::max(summary.rms * summary.rms - pattern * pattern, 0.0)), pattern,
               PatternVarianceRatio(channel)};
    }
  }
  if (const double own = ExceededNoise(channel); own > 0 && own < error.noise) {
    const double beyond = std::sqrt(summary.rms * summary.rms - own * own);
    if (beyond > channel.least_error) error = {own, beyond, error.variance_ratio};
  }
  return error;
}

void SetRanges(std::span<ChannelOutcome> channels, double numerics) {
  // A sensor that hardly responds is measured by this fraction of the largest of its kind.
  constexpr double kLeastFractionOfPeer = 0.1;
  for (ChannelOutcome& channel : channels) {
    for (const ChannelOutcome& peer : channels) {
      if (peer.experiment != channel.experiment || peer.channel->dimension != channel.channel->dimension)
        continue;
      channel.range = std::max(channel.range,
                               (peer.measure == channel.measure ? 1 : kLeastFractionOfPeer) * OwnRange(peer));
    }
    if (channel.range == 0) channel.range = channel.residuals.rms;
    channel.least_error = numerics * channel.range;
  }
}

}  // namespace matident
