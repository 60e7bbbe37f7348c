#include "core/estimate/noise_budget.h"

#include "core/estimate/budget.h"
#include "core/estimate/correlated_noise.h"

namespace matident {
namespace {

bool IsCorrelated(const ChannelOutcome& channel) { return channel.residuals.redundancy > 1; }

// A filter's residuals are those before its last step, which can pass for a correlation.
void ReviewAgain(Linearized& fit, std::span<ChannelOutcome> channels) {
  std::vector<ResidualReview> reviews;
  for (const ChannelOutcome& channel : channels) reviews.emplace_back(*channel.measure);
  const bool solved = fit.Visit({}, [&](const Linearized::Sample& sample) {
    for (size_t c = sample.first_channel; const Residuals& residuals : sample.residuals)
      reviews[c++].Add(sample.measure.times()[sample.index], residuals);
  });
  for (size_t c = 0; solved && c < channels.size(); ++c) {
    const ResidualSummary summary = reviews[c].Summary();
    channels[c].residuals.redundancy = summary.redundancy;
    channels[c].residuals.memory = summary.memory;
  }
}

}  // namespace

void AddNoiseSources(Linearized& fit, std::span<const LoadNoise> loads, Outcome& outcome) {
  if (!outcome.history.empty() && std::ranges::any_of(outcome.channels, IsCorrelated))
    ReviewAgain(fit, outcome.channels);
  const bool noisy = std::ranges::any_of(loads, &LoadNoise::any);
  if (!noisy && std::ranges::none_of(outcome.channels, IsCorrelated)) return;
  const Index count = fit.size();
  std::vector<Matrix> hessians(outcome.channels.size(), Matrix::Zero(count, count));
  const bool solved = !noisy || fit.Visit({}, [&](const Linearized::Sample& sample) {
    for (size_t c = sample.first_channel; const RowMatrix& rows : sample.weighted)
      hessians[c++].noalias() += rows.rightCols(count).transpose() * rows.rightCols(count);
  });
  if (!solved) return;

  const LoadEffect load = noisy ? EffectOfLoadNoise(fit, loads, outcome.covariance.diagonal()) : LoadEffect();
  // What the textbook takes for the measures' noise, but is the loads'.
  Matrix twice = Matrix::Zero(count, count);
  for (size_t c = 0; c < load.patterns.size(); ++c) {
    ChannelOutcome& channel = outcome.channels[c];
    ResidualSummary& residuals = channel.residuals;
    const double variance = channel.scatter * channel.scatter;
    const double squares = static_cast<double>(channel.channel->used) * variance;
    const bool patterned = residuals.misfit || IsCorrelated(channel);
    if (!(squares > 0) || (patterned && residuals.structure * squares > load.patterns[c])) continue;
    const double share =
        patterned ? std::min(residuals.structure, 0.99) : std::min(load.usual[c] / squares, 0.9);
    residuals.misfit = false;
    residuals.redundancy = 1;
    const double least = channel.channel->rule == NoiseRule::kGiven ? std::min(variance, 1.0) : 0;
    twice += std::min(share * variance, variance - least) * hessians[c];
  }
  if (!twice.isZero(0)) {
    const Matrix inverse = fit.InverseHessian(), less = outcome.covariance - inverse * twice * inverse;
    if ((less.diagonal().array() > 0).all()) ReplaceNoise(outcome, less);
  }
  if (std::ranges::any_of(outcome.channels, IsCorrelated)) {
    const CorrelationEffect effect = EffectOfCorrelation(fit, outcome.channels);
    AddSource(outcome, "correlation", effect.covariance, effect.freedom);
  }
  if (load.draws > 0) AddSource(outcome, "load_noise", load.covariance, load.draws);
}

void WidenByRedundancy(Outcome& outcome) {
  double redundancy = 1;
  for (const ChannelOutcome& channel : outcome.channels)
    redundancy = std::max(redundancy, channel.residuals.redundancy);
  if (redundancy == 1) return;
  for (Estimate& node : std::span(outcome.estimates).subspan(outcome.Scalars().size()))
    node.SetDeviation(std::sqrt(redundancy) * node.std_dev);
  AddSource(outcome, "correlation", (redundancy - 1) * outcome.covariance);
}

}  // namespace matident
