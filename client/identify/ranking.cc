#include "client/identify/ranking.h"

#include <algorithm>

namespace matident {
namespace {

// A smooth error has about so many bends along a record.
constexpr double kIndependentErrors = 8;
// An unknown must gain as much as a value that is two standard deviations from 0.
constexpr double kPriceOfUnknown = 4;

const v1::Result& ResultOf(const Trial& trial) {
  return trial.result ? *trial.result : v1::Result::default_instance();
}

// By the fit that leaves the least in that channel.
void AddChannel(int c, std::span<Trial* const> fits) {
  // Numerics do not resolve less than this fraction of the best residuals.
  constexpr double kLeastNoise = 0.01;
  const auto rms_of = [&](const Trial* fit) { return ResultOf(*fit).channels(c).residual_rms(); };
  const v1::ChannelFit& best = ResultOf(**std::ranges::min_element(fits, {}, rms_of)).channels(c);
  const double least = std::pow(best.residual_rms(), 2);
  const double noise = std::max(least - std::pow(best.model_error(), 2), kLeastNoise * kLeastNoise * least);
  const double count =
      static_cast<double>(best.used()) / (best.model_error() > 0 ? 1 : std::max(best.redundancy(), 1.0));
  for (Trial* fit : fits) {
    const double excess = noise > 0 ? count * (std::pow(rms_of(fit), 2) - noise) / noise : 0;
    fit->excess += kIndependentErrors * std::log1p(excess / kIndependentErrors);
  }
}

}  // namespace

bool IsUnstableNear(const v1::Result& result, double strain) {
  constexpr double kBeyond = 1.5;
  return std::ranges::any_of(result.instabilities(), [&](const v1::Instability& limit) {
    return std::abs(std::log(limit.stretch())) < kBeyond * std::log1p(strain);
  });
}

void Rank(std::vector<Trial>& trials, double strain) {
  std::vector<Trial*> fits;
  double worst_prediction = 1;
  for (Trial& trial : trials) {
    trial.excess = HUGE_VAL;
    if (trial.result) fits.push_back(&trial);
    worst_prediction = std::max(worst_prediction, trial.held_out.value_or(1));
  }
  for (Trial* fit : fits) {
    const v1::Result& result = ResultOf(*fit);
    fit->excess = kPriceOfUnknown * result.parameters_size();
    const auto loose =
        static_cast<double>(std::ranges::count(result.parameters(), false, &v1::Estimate::determined));
    // The single terms of a long series are never determined.
    if (fit->form.prony != LawForm::kChosen) fit->excess += kPriceOfUnknown * loose;
    if (IsUnstableNear(result, strain)) fit->excess += kDecisiveExcess;
    // The prediction counts as one more channel.
    fit->excess += 2 * kIndependentErrors * std::log(fit->held_out.value_or(worst_prediction));
  }
  for (int c = 0; !fits.empty() && c < ResultOf(*fits[0]).channels_size(); ++c) AddChannel(c, fits);
  std::ranges::stable_sort(trials, {},
                           [](const Trial& trial) { return std::pair(!trial.converged(), trial.excess); });
  const double least = trials.empty() || !trials[0].result ? 0 : trials[0].excess;
  for (Trial& trial : trials) trial.excess -= least;
}

}  // namespace matident
