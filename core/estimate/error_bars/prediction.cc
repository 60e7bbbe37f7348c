#include "core/estimate/error_bars/prediction.h"

#include "core/estimate/runs/whole_run.h"

namespace matident {

std::optional<std::vector<ChannelOutcome>> Predict(Experiment& experiment, std::span<const double> values) {
  const std::vector<ChannelRef> refs = ChannelsOf({&experiment, 1});
  std::vector<ResidualReview> reviews;
  for (const ChannelRef& ref : refs) reviews.emplace_back(*ref.measure);
  const std::vector<Weight> weights(refs.size());
  const Experiment::ResidualVisitor review = [&](size_t c, double time, const Residuals& residuals) {
    reviews[c].Add(time, residuals);
  };
  experiment.model().Resolve(values, HUGE_VAL);
  if (!WholeRun(experiment, 0).Run(values, {}, experiment.Comparing(0, weights, review))) return std::nullopt;
  std::vector<ChannelOutcome> channels;
  for (size_t c = 0; c < refs.size(); ++c) {
    const Channel& channel = *refs[c].channel;
    channels.push_back(
        ReviewedChannel(refs[c], reviews[c].Summary(),
                        channel.rule == NoiseRule::kGiven ? channel.given_noise : channel.white_noise));
  }
  return channels;
}

}  // namespace matident
