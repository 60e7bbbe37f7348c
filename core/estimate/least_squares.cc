#include "core/estimate/least_squares.h"

#include <algorithm>
#include <utility>

#include "core/estimate/channel_sums.h"
#include "core/estimate/statistics.h"
#include "core/estimate/trust_region.h"
#include "core/estimate/whole_run.h"

namespace matident {
namespace {

// For repeating the last run under new weights without solving it again.
constexpr size_t kReplayMemory = size_t{128} << 20U;
// A smaller change of an estimated noise does not move the parameters.
constexpr double kNoiseTolerance = 0.02;

class Fit final : public LeastSquaresProblem {
 public:
  Fit(std::span<Experiment> experiments, std::span<const Parameter> parameters)
      : parameters_(parameters), slots_(ChannelsOf(experiments)) {
    for (int i = 0; i < std::ssize(parameters); ++i) {
      values_.push_back(parameters[i].value);
      if (parameters[i].free) free_.push_back(i);
    }
    for (Experiment& experiment : experiments)
      runs_.emplace_back(experiment, kReplayMemory / experiments.size());
    for (const ChannelSlot& slot : slots_) AddChannel(slot);
  }

  std::vector<Variable> Variables() const {
    std::vector<Variable> variables;
    for (const int i : free_) {
      const Parameter& p = parameters_[i];
      variables.push_back({p.value, p.lower, p.upper, p.logarithmic(), p.info.typical});
    }
    return variables;
  }

  std::optional<Linearization> Evaluate(const Vector& x) override {
    const Index count = x.size();
    sums_.clear();
    for (size_t c = 0; c < slots_.size(); ++c) sums_.emplace_back(count, noise_[c], losses_[c]);
    if (!Compare(x, [&](size_t c, double /*time*/, const Residuals& residuals) { sums_[c].Add(residuals); }))
      return std::nullopt;
    evaluated_ = x;

    Linearization model;
    RowReducer stacked(count + 1);
    double variance_sum = 0;
    double values = 0;
    for (size_t c = 0; c < slots_.size(); ++c) {
      stacked.AddRows(sums_[c].Triangle());
      model.cost += sums_[c].cost();
      variance_sum += std::max(sums_[c].slope_square(), sums_[c].count() * LeastVariance(c));
      values += sums_[c].count();
    }
    const Matrix prior = PriorRows(x);
    stacked.AddRows(prior);
    model.cost += prior.col(count).squaredNorm() / 2;
    const Matrix triangle = stacked.Triangle();
    model.factor = triangle.topLeftCorner(count, count);
    model.projected = triangle.col(count).head(count);
    model.variance = variance_sum / values;
    return model;
  }

  bool Accept() override {
    accepted_ = sums_;
    accepted_x_ = evaluated_;
    const Uncertainty uncertainty = AcceptedUncertainty();
    bool changed = false;
    std::vector<double> noise = noise_;
    for (size_t c = 0; c < slots_.size(); ++c) {
      const ChannelSums& sums = accepted_[c];
      losses_[c].outlier_share = sums.outliers() / sums.count();
      if (slots_[c].channel->rule != NoiseRule::kEstimated) continue;
      const double scatter =
          sums.Scatter() * std::sqrt(sums.count() / std::max(uncertainty.degrees_of_freedom[c], 1.0));
      noise[c] = std::max(noise[c] * scatter, least_noise_[c]);
      changed = changed || std::abs(noise[c] / noise_[c] - 1) > kNoiseTolerance;
    }
    if (changed) noise_ = noise;
    for (WholeRun& run : runs_) changed = run.ReviseSteps() || changed;
    return changed;
  }

  std::vector<Estimate> Estimates(const Uncertainty& uncertainty) const {
    const Vector deviations = uncertainty.StandardDeviations();
    std::vector<Estimate> estimates;
    for (Index k = 0; k < accepted_x_.size(); ++k)
      estimates.emplace_back(parameters_[free_[k]], accepted_x_[k], deviations[k]);
    return estimates;
  }

  Uncertainty AcceptedUncertainty() {
    std::vector<Information> channels;
    const Index count = accepted_x_.size();
    for (size_t c = 0; c < slots_.size(); ++c) {
      ChannelSums& sums = accepted_[c];
      // The true Hessian counts only the residuals inside the threshold.
      const double inliers = std::max(sums.count() - sums.outliers(), 1.0);
      channels.push_back(
          {std::sqrt(inliers / sums.curvature()) * sums.Triangle().topLeftCorner(count, count), sums.count(),
           slots_[c].measure->nuisances() * static_cast<double>(slots_[c].measure->times().size()),
           sums.slope_square(), inliers, LeastVariance(c)});
    }
    channels.push_back(Information::OfPrior(PriorRows(accepted_x_).leftCols(count)));
    return {channels, Sizes()};
  }

  Outcome Finish(const TrustRegionSummary& summary) {
    std::vector<ResidualReview> reviews;
    for (const ChannelSlot& slot : slots_) reviews.emplace_back(*slot.measure);
    Compare(summary.x,
            [&](size_t c, double time, const Residuals& residuals) { reviews[c].Add(time, residuals); });

    const Uncertainty uncertainty = AcceptedUncertainty();
    Outcome outcome{.stop = summary.stop,
                    .iterations = summary.iterations,
                    .estimates = Estimates(uncertainty),
                    .covariance = uncertainty.covariance,
                    .correlation = uncertainty.Correlation()};
    double freedom = 0;
    for (size_t c = 0; c < slots_.size(); ++c) {
      const ChannelSums& sums = accepted_[c];
      outcome.channels.push_back({slots_[c].experiment->name(), slots_[c].measure, slots_[c].channel,
                                  sums.noise(), std::lround(sums.outliers()), sums.Scatter(),
                                  reviews[c].Summary()});
      outcome.reduced_chi_square += sums.count() * sums.Scatter() * sums.Scatter();
      freedom += uncertainty.degrees_of_freedom[c];
    }
    outcome.reduced_chi_square /= std::max(freedom, 1.0);
    for (const WholeRun& run : runs_) outcome.model_runs = std::max(outcome.model_runs, run.count());
    return outcome;
  }

 private:
  void AddChannel(const ChannelSlot& slot) {
    double magnitude = 0;
    for (const Channel& sibling : slot.measure->channels())
      magnitude = std::max(magnitude, sibling.MeanMagnitude());
    if (magnitude == 0) magnitude = 1;
    const Channel& channel = *slot.channel;
    losses_.push_back({channel.huber});
    least_noise_.push_back(kLeastNoise * magnitude);
    // An estimate starts from the size of the data, where no residual is an outlier yet.
    noise_.push_back(channel.rule == NoiseRule::kGiven ? channel.given_noise
                     : channel.rule == NoiseRule::kEstimated
                         ? magnitude
                         : std::max(channel.MeanMagnitude(), least_noise_.back()));
  }

  // Derivatives and residual of each prior, which are zero where there is none.
  Matrix PriorRows(const Vector& x) const {
    Matrix rows = Matrix::Zero(x.size(), x.size() + 1);
    for (Index k = 0; k < x.size(); ++k) {
      const Parameter& p = parameters_[free_[k]];
      rows(k, k) = 1 / p.prior_std_dev.value_or(HUGE_VAL);
      rows(k, x.size()) = rows(k, k) * (x[k] - p.value);
    }
    return rows;
  }

  // Error bars never claim less noise than the job states.
  double LeastVariance(size_t c) const {
    return slots_[c].channel->rule == NoiseRule::kGiven ? 1 : std::pow(least_noise_[c] / noise_[c], 2);
  }

  Vector Sizes() const {
    Vector sizes = accepted_x_.cwiseAbs();
    for (Index k = 0; k < sizes.size(); ++k)
      sizes[k] = std::max(sizes[k], parameters_[free_[k]].info.typical);
    return sizes;
  }

  // Runs every experiment at `x`, and shows the residuals of each channel at each of its times.
  bool Compare(const Vector& x, const Experiment::ResidualVisitor& visit) {
    for (Index k = 0; k < x.size(); ++k) values_[free_[k]] = x[k];
    std::vector<Weight> weights;
    for (size_t c = 0; c < slots_.size(); ++c) weights.push_back({noise_[c], losses_[c].threshold});
    size_t first = 0;
    for (WholeRun& run : runs_) {
      if (!run.Run(values_, free_, run.experiment().Comparing(first, weights, visit))) return false;
      first += run.experiment().channel_count();
    }
    return true;
  }

  std::vector<WholeRun> runs_;
  std::span<const Parameter> parameters_;
  std::vector<double> values_;
  std::vector<int> free_;
  // For each channel of each measure of each experiment.
  std::vector<ChannelSlot> slots_;
  std::vector<Huber> losses_;
  std::vector<double> noise_, least_noise_;
  std::vector<ChannelSums> sums_, accepted_;
  Vector evaluated_, accepted_x_;
};

// A search stalls where one parameter has made up for the others' poor start, until the model has no solution
// beyond. So it goes on with each in turn put back to its start.
TrustRegionSummary Escape(Fit& fit, std::vector<Variable> variables, TrustRegionSummary stalled,
                          TrustRegionOptions options) {
  const std::vector<Variable> original = variables;
  for (size_t k = 0; k < variables.size(); ++k) variables[k].start = stalled.x[static_cast<Index>(k)];
  for (size_t k = variables.size(); k-- > 0;) {
    std::vector<Variable> restart = variables;
    restart[k] = original[k];
    std::optional<TrustRegionSummary> summary = Minimize(fit, restart, options);
    if (!summary) continue;
    summary->iterations = stalled.iterations += summary->iterations;
    if (Converged(summary->stop)) return *summary;
  }
  // The fit reports on the point that it accepted last.
  options.max_iterations = 0;
  Minimize(fit, variables, options);
  return stalled;
}

}  // namespace

std::optional<Outcome> FitLeastSquares(std::span<Experiment> experiments,
                                       std::span<const Parameter> parameters,
                                       const LeastSquaresOptions& options) {
  Fit fit(experiments, parameters);
  TrustRegionOptions region{options.max_iterations, options.tolerance};
  if (options.progress) {
    region.observe = [&](int iteration, const Vector& /*x*/, double step) {
      options.progress({iteration, step, std::nullopt, fit.Estimates(fit.AcceptedUncertainty())});
    };
  }
  const std::vector<Variable> variables = fit.Variables();
  std::optional<TrustRegionSummary> summary = Minimize(fit, variables, region);
  if (!summary) return std::nullopt;
  if (summary->stop == Stop::kStalled) summary = Escape(fit, variables, *summary, region);
  return fit.Finish(*summary);
}

}  // namespace matident
