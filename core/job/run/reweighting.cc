#include "core/job/run/reweighting.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/base/text.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/spec/weights.h"
#include "core/job/verdict/grade.h"

namespace matident {
namespace {

// Weights within this factor of each other give much the same fit.
constexpr double kLeastFactor = 4;
// A curve is cut wherever it has advanced by this fraction of its range.
constexpr double kStretch = 0.05;
// A stretch is dense with so many times the usual rows. A change of speed or of direction gives fewer.
constexpr double kLeastDensity = 5;

double LowerQuartile(std::vector<double> values) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[values.size() / 4];
}

// The rows in each stretch of a curve. Each of `axes` has a value for each row.
std::vector<double> RowsPerStretch(std::span<const std::vector<double>> axes) {
  std::vector<double> lengths, counts = {0};
  for (const std::vector<double>& axis : axes)
    lengths.push_back(kStretch * (std::ranges::max(axis) - std::ranges::min(axis)));
  for (size_t row = 0, first = 0; row < axes[0].size(); ++row) {
    bool advanced = false;
    for (size_t a = 0; a < axes.size(); ++a)
      advanced = advanced || std::abs(axes[a][row] - axes[a][first]) > lengths[a];
    if (advanced) {
      counts.push_back(0);
      first = row;
    }
    counts.back() += 1;
  }
  return counts;
}

// For each sample of a sensor, what its noise is multiplied by. Empty unless the dense stretches have most of
// the rows. Where time matters, a record that is evenly sampled in time has no dense stretch.
std::vector<double> CrowdingOf(Experiment& experiment, const ChannelOutcome& channel) {
  // So few rows in a stretch say more of where it was cut than of their density.
  constexpr double kLeastUsualRows = 3;
  const std::vector<double>& times = channel.measure->times();
  std::vector<std::vector<double>> axes;
  for (const Signal& load : experiment.loads()) {
    if (load.record().stream == nullptr) continue;
    std::vector<double>& axis = axes.emplace_back();
    for (const double time : times) axis.push_back(load(time));
  }
  double usual = kLeastUsualRows;
  const System::Traits traits = experiment.model().traits();
  if (axes.empty() || (traits.history && !traits.rate_independent)) {
    axes.push_back(times);
    usual = std::max(usual, LowerQuartile(RowsPerStretch({&times, 1})));
    axes.push_back(MeasuredValues(*channel.measure));
  }
  const std::vector<double> counts = RowsPerStretch(axes);
  usual = std::max(usual, LowerQuartile(counts));
  const auto is_dense = [&](double count) { return count > kLeastDensity * usual; };
  double dense_rows = 0;
  for (const double count : counts) dense_rows += is_dense(count) ? count : 0;
  if (2 * dense_rows <= static_cast<double>(times.size())) return {};
  // Only the model's error is common to the rows of a stretch: variance = noise^2 + density * error^2.
  std::vector<double> crowding;
  for (const double count : counts) {
    const double density = is_dense(count) ? count / usual : 1;
    crowding.insert(crowding.end(), static_cast<size_t>(count),
                    std::sqrt(1 + channel.residuals.lasting * (density - 1)));
  }
  return crowding;
}

bool Reweights(const ResolvedJob& job, std::span<const ChannelOutcome> channels) {
  const v1::Solver& solver = job.spec().solver();
  if (solver.has_reweight() && !solver.reweight()) return false;
  return AllowsReweighting(job) && std::ranges::any_of(channels, HasModelError);
}

}  // namespace

void Reweighting::Apply(std::vector<ExperimentSetup>& setups) const {
  for (const auto& [place, change] : changes_) {
    Weighting& weighting = WeightingIn(setups[place.first].measures[place.second]);
    weighting.weight *= change.weight;
    weighting.crowding = change.crowding;
  }
}

bool Reweighting::Renew(JobFit& fit, const Outcome& outcome) {
  if (!Reweights(fit.job(), outcome.channels)) return false;
  const std::vector<int>& fitted = fit.job().fitted();
  std::vector<Place> places;  // Of each channel.
  bool changed = false;
  for (size_t i = 0; Experiment & experiment : fit.experiments()) {
    for (size_t m = 0; m < experiment.measures().size(); ++m) {
      const ChannelOutcome& channel = outcome.channels[places.size()];
      places.insert(places.end(), channel.measure->channels().size(), {fitted[i], m});
      Change& change = changes_[places.back()];
      change.name = ChannelName(fit.spec(), channel);
      if (channel.measure->is_field()) change.name.resize(change.name.rfind('.'));
      if (channel.measure->is_field() || !HasModelError(channel) || !change.crowding.empty()) continue;
      change.crowding = CrowdingOf(experiment, channel);
      changed = changed || !change.crowding.empty();
    }
    ++i;
  }
  return RenewWeights(places, outcome) || changed;
}

// weight = noise^2 / (noise^2 + error^2 * values / independent errors). Measures of one kind have one weight.
// Else, of two tests that disagree, the one that is fitted better would gain weight until the other had none.
bool Reweighting::RenewWeights(std::span<const Place> places, const Outcome& outcome) {
  std::vector<Place> leaders;
  for (const ChannelOutcome& channel : outcome.channels) {
    const auto is_peer = [&](const ChannelOutcome& other) {
      return other.channel->dimension == channel.channel->dimension &&
             other.measure->is_field() == channel.measure->is_field();
    };
    leaders.push_back(places[std::ranges::find_if(outcome.channels, is_peer) - outcome.channels.begin()]);
  }
  std::map<Place, std::vector<double>> ratios;
  for (size_t c = 0; c < places.size(); ++c)
    ratios[leaders[c]].push_back(PatternVarianceRatio(outcome.channels[c]));
  std::vector<double> weights, factors;
  for (size_t c = 0; c < places.size(); ++c) {
    const std::vector<double>& own = ratios[leaders[c]];
    weights.push_back(1 /
                      (1 + std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(own.size())));
    factors.push_back(weights.back() / changes_[places[c]].weight);
  }
  if (std::ranges::max(factors) <= kLeastFactor * std::ranges::min(factors)) return false;
  for (size_t c = 0; c < places.size(); ++c)
    changes_[places[c]].weight = weights[c] / std::ranges::max(weights);
  return true;
}

std::vector<std::string> Reweighting::Notes() const {
  std::vector<std::string> lowered, thinned, notes;
  for (const auto& [place, change] : changes_) {
    if (change.weight < 1 / kLeastFactor)
      lowered.push_back(fmt::format("{} ({:.2g})", change.name, change.weight));
    if (!change.crowding.empty()) thinned.push_back(change.name);
  }
  if (!lowered.empty())
    notes.push_back("Values that share a model error count as fewer, so these have less weight: " +
                    Printable(Join(lowered), 300) + ".");
  if (!thinned.empty())
    notes.push_back("The dense stretches of " + Printable(Join(thinned), 300) +
                    " count no more than the others.");
  return notes;
}

}  // namespace matident
