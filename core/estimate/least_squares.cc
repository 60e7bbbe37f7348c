#include "core/estimate/least_squares.h"

#include <algorithm>
#include <utility>

#include "core/estimate/channel_sums.h"
#include "core/estimate/statistics.h"
#include "core/estimate/trust_region.h"

namespace matident {
namespace {

// Noise-free data would otherwise get infinite weight. It is relative to the measure's mean magnitude.
constexpr double kLeastNoise = 1e-8;
// A smaller change of an estimated noise does not move the parameters.
constexpr double kNoiseTolerance = 0.02;

class Fit final : public LeastSquaresProblem {
 public:
  Fit(std::span<Experiment> experiments, std::span<const Parameter> parameters)
      : experiments_(experiments), parameters_(parameters) {
    for (int i = 0; i < std::ssize(parameters); ++i) {
      values_.push_back(parameters[i].value);
      if (parameters[i].free) free_.push_back(i);
    }
    for (const Experiment& experiment : experiments) {
      for (const auto& measure : experiment.measures()) AddChannels(experiment, *measure);
    }
  }

  std::vector<Variable> Variables() const {
    std::vector<Variable> variables;
    for (const int i : free_) {
      const Parameter& p = parameters_[i];
      variables.push_back({p.value, p.lower, p.upper, p.info.typical == 0, p.info.typical});
    }
    return variables;
  }

  std::optional<Linearization> Evaluate(const Vector& x) override {
    const Index count = x.size();
    sums_.clear();
    for (size_t c = 0; c < slots_.size(); ++c) sums_.emplace_back(count, noise_[c], slots_[c].loss);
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
      slots_[c].loss.outlier_share = sums.outliers() / sums.count();
      if (slots_[c].channel->rule != NoiseRule::kEstimated) continue;
      const double scatter =
          sums.Scatter() * std::sqrt(sums.count() / std::max(uncertainty.degrees_of_freedom[c], 1.0));
      noise[c] = std::max(noise[c] * scatter, slots_[c].least_noise);
      changed = changed || std::abs(noise[c] / noise_[c] - 1) > kNoiseTolerance;
    }
    if (changed) noise_ = noise;
    for (Experiment& experiment : experiments_) changed = experiment.ReviseSteps() || changed;
    return changed;
  }

  std::vector<Estimate> Estimates(const Uncertainty& uncertainty) const {
    const Vector deviations = uncertainty.StandardDeviations();
    const Vector sizes = Sizes();
    std::vector<Estimate> estimates;
    for (Index k = 0; k < accepted_x_.size(); ++k) {
      const Parameter& p = parameters_[free_[k]];
      const double value = accepted_x_[k];
      estimates.push_back({&p, value, deviations[k], IsDetermined(deviations[k], sizes[k]),
                           value <= p.lower || value >= p.upper});
    }
    return estimates;
  }

  Uncertainty AcceptedUncertainty() {
    std::vector<Information> channels;
    const Index count = accepted_x_.size();
    for (size_t c = 0; c < slots_.size(); ++c) {
      ChannelSums& sums = accepted_[c];
      // The true Hessian counts only the residuals inside the threshold.
      const double inliers = std::max(sums.count() - sums.outliers(), 1.0);
      channels.push_back({std::sqrt(inliers / sums.curvature()) * sums.Triangle().topLeftCorner(count, count),
                          sums.count(), slots_[c].channel->nuisances, sums.slope_square(), inliers,
                          LeastVariance(c)});
    }
    return {channels, Sizes()};
  }

  Outcome Finish(const TrustRegionSummary& summary) {
    std::vector<ResidualReview> reviews;
    for (const Slot& slot : slots_) reviews.emplace_back(*slot.measure);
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
    for (const Experiment& experiment : experiments_)
      outcome.model_runs = std::max(outcome.model_runs, experiment.runs());
    return outcome;
  }

 private:
  struct Slot {
    const Experiment* experiment;
    const Measure* measure;
    const Channel* channel;
    Huber loss;
    double least_noise;
  };

  void AddChannels(const Experiment& experiment, const Measure& measure) {
    double magnitude = 0;
    for (const Channel& channel : measure.channels())
      magnitude = std::max(magnitude, channel.MeanMagnitude());
    if (magnitude == 0) magnitude = 1;
    for (const Channel& channel : measure.channels()) {
      slots_.push_back({&experiment, &measure, &channel, {channel.huber}, kLeastNoise * magnitude});
      // An estimate starts from the size of the data, where no residual is an outlier yet.
      noise_.push_back(channel.rule == NoiseRule::kGiven ? channel.given_noise
                       : channel.rule == NoiseRule::kEstimated
                           ? magnitude
                           : std::max(channel.MeanMagnitude(), kLeastNoise * magnitude));
    }
  }

  // Error bars never claim less noise than the job states.
  double LeastVariance(size_t c) const {
    return slots_[c].channel->rule == NoiseRule::kGiven ? 1 : std::pow(slots_[c].least_noise / noise_[c], 2);
  }

  Vector Sizes() const {
    Vector sizes = accepted_x_.cwiseAbs();
    for (Index k = 0; k < sizes.size(); ++k)
      sizes[k] = std::max(sizes[k], parameters_[free_[k]].info.typical);
    return sizes;
  }

  // Runs every experiment at `x`, and shows the residuals of each channel at each of its times.
  bool Compare(const Vector& x,
               const std::function<void(size_t channel, double time, const Residuals&)>& visit) {
    for (Index k = 0; k < x.size(); ++k) values_[free_[k]] = x[k];
    residuals_.resize(slots_.size());
    size_t next = 0;
    for (Experiment& experiment : experiments_) {
      std::vector<size_t> first_slots;
      for (const auto& measure : experiment.measures())
        first_slots.push_back(std::exchange(next, next + measure->channels().size()));
      const bool solved =
          experiment.Run(values_, free_, [&](size_t m, size_t sample, const RowMatrix& selected) {
            const Measure& measure = *experiment.measures()[m];
            const size_t first = first_slots[m];
            const size_t count = measure.channels().size();
            measure.Compare(sample, selected, std::span(noise_).subspan(first, count),
                            std::span(residuals_).subspan(first, count));
            for (size_t c = first; c < first + count; ++c) visit(c, measure.times()[sample], residuals_[c]);
          });
      if (!solved) return false;
    }
    return true;
  }

  std::span<Experiment> experiments_;
  std::span<const Parameter> parameters_;
  std::vector<double> values_;
  std::vector<int> free_;
  // For each channel of each measure of each experiment.
  std::vector<Slot> slots_;
  std::vector<double> noise_;
  std::vector<Residuals> residuals_;
  std::vector<ChannelSums> sums_, accepted_;
  Vector evaluated_, accepted_x_;
};

}  // namespace

std::optional<Outcome> FitLeastSquares(std::span<Experiment> experiments,
                                       std::span<const Parameter> parameters,
                                       const LeastSquaresOptions& options) {
  Fit fit(experiments, parameters);
  TrustRegionOptions region{options.max_iterations, options.tolerance};
  if (options.progress) {
    region.observe = [&](int iteration, const Vector& /*x*/, double step) {
      options.progress(iteration, step, fit.Estimates(fit.AcceptedUncertainty()));
    };
  }
  const std::optional<TrustRegionSummary> summary = Minimize(fit, fit.Variables(), region);
  if (!summary) return std::nullopt;
  return fit.Finish(*summary);
}

}  // namespace matident
