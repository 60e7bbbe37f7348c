#include "core/estimate/error_bars/noise_budget.h"

#include "core/estimate/error_bars/budget.h"
#include "core/estimate/error_bars/correlated_noise.h"
#include "core/estimate/residuals/model_error.h"

namespace matident {
namespace {

bool IsPatterned(const ChannelOutcome& channel) {
  return channel.residuals.redundancy > 1 || channel.residuals.lasting > 0;
}

// The chords of a load that is sampled more finely change no result beyond the error of the time steps.
constexpr double kLeastChordError = 3e-4;
bool IsCoarse(const Signal& load) { return load.ChordError() > kLeastChordError; }

// covariance = H^-1 (sum over the channels of ratio H_channel) H^-1
void AddModelError(const Linearized& fit, std::span<const Matrix> hessians, Outcome& outcome) {
  Matrix sum = Matrix::Zero(fit.size(), fit.size());
  double freedom = 0;
  for (size_t c = 0; const ChannelOutcome& channel : outcome.channels) {
    const double ratio = ModelErrorOf(channel).variance_ratio;
    sum += channel.channel->weight * ratio * hessians[c++];
    freedom += ratio > 0 ? std::max(channel.residuals.independent_errors, kIndependentErrors) : 0;
  }
  const Matrix inverse = fit.InverseHessian();
  if (freedom > 0) AddSource(outcome, "model_error", inverse * sum * inverse, freedom);
}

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
    ResidualSummary& own = channels[c].residuals;
    own.redundancy = summary.redundancy;
    own.memory = summary.memory;
    // The outliers that the filter has set aside would hide a pattern here.
    if (channels[c].set_aside > 0) continue;
    own.lasting = summary.lasting;
    own.lasting_square = summary.lasting_square;
    own.noise_redundancy = summary.noise_redundancy;
    own.trend = summary.trend;
  }
}

// A load that moves by uneven steps looks noisy, but the measures follow it. Noise would make their residuals
// jitter as the draws do. This is the fraction of its variance that the residuals leave room for.
double PossibleFraction(const LoadEffect& load, std::span<const ChannelOutcome> channels) {
  // So many values tell their variance to a third, so chance is far from explaining this factor.
  constexpr long kLeastJitterValues = 20;
  constexpr double kBeyondChance = 4;
  double fraction = 1;
  for (size_t c = 0; c < load.jitter.size(); ++c) {
    const ChannelOutcome& channel = channels[c];
    const double seen = static_cast<double>(channel.channel->used) * channel.WeightedVariance() *
                        (1 - channel.residuals.lasting);
    if (channel.channel->used >= kLeastJitterValues && load.jitter[c] > kBeyondChance * seen)
      fraction = std::min(fraction, seen / load.jitter[c]);
  }
  return fraction;
}

}  // namespace

void AddNoiseSources(Linearized& fit, std::span<const LoadNoise> loads, Outcome& outcome) {
  if (!outcome.recursive().history.empty() && std::ranges::any_of(outcome.channels, IsPatterned))
    ReviewAgain(fit, outcome.channels);
  const bool noisy = std::ranges::any_of(loads, &LoadNoise::any);
  if (!noisy && std::ranges::none_of(outcome.channels, IsPatterned)) return;
  const Index count = fit.size();
  std::vector<Matrix> hessians(outcome.channels.size(), Matrix::Zero(count, count));
  const bool by_channel = noisy || std::ranges::any_of(outcome.channels, HasModelError);
  const bool solved = !by_channel || fit.Visit({}, [&](const Linearized::Sample& sample) {
    for (size_t c = sample.first_channel; const RowMatrix& rows : sample.weighted)
      hessians[c++].noalias() += rows.rightCols(count).transpose() * rows.rightCols(count);
  });
  if (!solved) return;

  LoadEffect load = noisy ? EffectOfLoadNoise(fit, loads, outcome.covariance.diagonal()) : LoadEffect();
  if (std::ranges::none_of(loads, &LoadNoise::stated)) load.Scale(PossibleFraction(load, outcome.channels));
  // What the textbook takes for the measures' noise, but is the loads'.
  Matrix counted_twice = Matrix::Zero(count, count);
  // However much the loads explain, a measure keeps some noise of its own. These limits are choices.
  constexpr double kMostOfPattern = 0.99, kMostOfScatter = 0.9;
  for (size_t c = 0; c < load.patterns.size(); ++c) {
    ChannelOutcome& channel = outcome.channels[c];
    ResidualSummary& residuals = channel.residuals;
    const double variance = channel.WeightedVariance();
    const double squares = static_cast<double>(channel.channel->used) * variance;
    const bool patterned = IsPatterned(channel);
    const bool beyond_loads = std::max(residuals.structure, residuals.lasting) * squares > load.patterns[c];
    // Where the loads' noise carries the model so far off, it may as well hide a false minimum.
    const bool worse_than_constant = residuals.lasting * residuals.residual_square > residuals.data_square;
    if (!(squares > 0) || (patterned && (beyond_loads || worse_than_constant))) continue;
    const double fraction = patterned ? std::min(residuals.structure, kMostOfPattern)
                                      : std::min(load.usual[c] / squares, kMostOfScatter);
    residuals.lasting = residuals.lasting_square = 0;
    residuals.redundancy = residuals.noise_redundancy = 1;
    const double least =
        channel.channel->rule == NoiseRule::kGiven ? std::min(variance, channel.channel->weight) : 0;
    counted_twice += std::min(fraction * variance, variance - least) * hessians[c];
  }
  if (!counted_twice.isZero(0)) {
    const Matrix inverse = fit.InverseHessian(),
                 less = outcome.covariance - inverse * counted_twice * inverse;
    if ((less.diagonal().array() > 0).all()) ReplaceNoise(outcome, less);
  }
  if (std::ranges::any_of(outcome.channels, HasCorrelatedNoise)) {
    const CorrelationEffect effect = EffectOfCorrelation(fit, outcome.channels);
    AddSource(outcome, "correlation", effect.covariance, effect.freedom);
  }
  AddModelError(fit, hessians, outcome);
  if (load.draws > 0) AddSource(outcome, "load_noise", load.covariance, load.draws);
}

void WidenByWorstChannel(Outcome& outcome) {
  double correlation = 0, model_error = 0;  // Each over the textbook's variance.
  for (const ChannelOutcome& channel : outcome.channels) {
    if (HasCorrelatedNoise(channel)) correlation = std::max(correlation, channel.residuals.redundancy - 1);
    model_error = std::max(
        model_error, ModelErrorOf(channel).variance_ratio / std::max(channel.scatter * channel.scatter, 1.0));
  }
  for (const Trajectory& trajectory : outcome.integral().trajectories) {
    for (const Trajectory::Track& track : trajectory.tracks)
      model_error = std::max(model_error, track.variance_ratio);
  }
  for (Estimate& node : std::span(outcome.estimates).subspan(outcome.Scalars().size()))
    node.SetDeviation(std::sqrt(1 + correlation + model_error) * node.std_dev);
  const Matrix textbook = outcome.covariance;
  if (correlation > 0) AddSource(outcome, "correlation", correlation * textbook);
  if (outcome.mcre().model_error_covariance.size() > 0) {
    AddSource(outcome, "model_error", outcome.mcre().model_error_covariance, kIndependentErrors);
  } else if (model_error > 0) {
    AddSource(outcome, "model_error", model_error * textbook, kIndependentErrors);
  }
}

bool HasCoarseLoad(Experiment& experiment) {
  const System::Traits traits = experiment.model().traits();
  // A curve whose law knows no time pairs each row's load with that row's response.
  if (traits.small && (!traits.history || traits.rate_independent)) return false;
  return std::ranges::any_of(experiment.loads(), IsCoarse);
}

std::optional<Vector> ShiftToward(Linearized& fit, const Linearized::OtherRun& other) {
  Vector gradient = Vector::Zero(fit.size());
  const bool solved = fit.Visit({&other, 1}, [&](const Linearized::Sample& sample) {
    for (const RowMatrix& rows : sample.weighted)
      gradient += rows.middleCols(1, fit.size()).transpose() * rows.rightCols(1);
  });
  return solved ? std::optional<Vector>(-fit.InverseHessian() * gradient) : std::nullopt;
}

void AddInterpolationSource(Linearized& fit, Outcome& outcome) {
  // Less would not show in the two digits of an error bar.
  constexpr double kLeastShift = 0.1;
  Linearized::OtherRun smooth(fit.experiments().size());
  for (size_t e = 0; e < smooth.size(); ++e) {
    if (!HasCoarseLoad(fit.experiments()[e])) continue;
    std::optional<std::vector<Matrix>> samples = fit.RunDisturbed(e, [](std::span<Signal> loads) {
      for (Signal& load : loads) {
        if (IsCoarse(load)) load.LimitBand();
      }
    });
    if (!samples) return outcome.uncounted.push_back("interpolation");
    smooth[e] = std::move(*samples);
  }
  const std::optional<Vector> shift = ShiftToward(fit, smooth);
  for (Index k = 0; shift && k < shift->size(); ++k) {
    if (std::abs((*shift)[k]) > kLeastShift * outcome.estimates[k].std_dev)
      return AddSource(outcome, "interpolation", *shift * shift->transpose());
  }
}

}  // namespace matident
