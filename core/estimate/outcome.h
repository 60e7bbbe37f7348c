#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "core/base/parameter.h"
#include "core/estimate/integral/trajectory.h"
#include "core/estimate/mcre/reconstruction.h"
#include "core/estimate/residuals/residual_review.h"
#include "core/estimate/runs/experiment.h"
#include "core/estimate/statistics.h"
#include "core/model/stability.h"
#include "core/optimize/stop.h"

namespace matident {

class WholeRun;

struct ErrorSource {
  std::string name;
  double std_dev;
  double freedom;  // Of the estimate of that.
};

struct Estimate {
  const Parameter* parameter;
  double value;
  double std_dev = 0;
  bool determined = false;
  bool at_bound;
  std::optional<double> movement;  // Under drift, in standard deviations.
  // As in result.proto.
  std::vector<ErrorSource> budget;
  double textbook = 0;
  double freedom = HUGE_VAL;
  std::optional<std::array<double, 2>> profile;
  std::optional<double> shift;

  Estimate(const Parameter& of, double found, double deviation)
      : parameter(&of), value(found), at_bound(found <= of.lower || found >= of.upper), textbook(deviation) {
    SetDeviation(deviation);
  }

  double size() const {
    if (parameter->info.absolute) return parameter->info.typical;
    return std::max(std::abs(value),
                    parameter->info.relative || parameter->info.stated ? 0 : parameter->info.typical);
  }
  // A determined parameter's 95 % interval reaches less than 40 % of its size to either side. That is a
  // convention.
  static constexpr double kDeterminedDeviation = 0.2;
  // Beyond this, the 95 % interval reaches 8 % of the size, over which a model may bend. It is a choice.
  static constexpr double kLooseDeviation = 0.04;

  void SetDeviation(double deviation) {
    std_dev = deviation;
    determined = deviation < kDeterminedDeviation * size();
  }
  bool IsLoose() const { return std_dev > kLooseDeviation * size(); }
};

// Whether `others` have this estimate too, within so many of its standard deviations. Numbered terms and
// branches may have changed places.
inline bool HasCounterpart(const Estimate& estimate, std::span<const Estimate> others, double deviations) {
  const ParameterInfo& own = estimate.parameter->info;
  // Data without noise gives error bars below the error of the solves, so four equal digits are enough.
  constexpr double kEqualDigits = 1e-4;
  const double allowed = std::max(deviations * estimate.std_dev, kEqualDigits * std::abs(estimate.value));
  return std::ranges::any_of(others, [&](const Estimate& other) {
    const ParameterInfo& info = other.parameter->info;
    const bool same_role = info.name == own.name || (!own.family.empty() && info.family == own.family);
    return same_role && std::abs(other.value - estimate.value) <= allowed;
  });
}

// One update of the recursive estimator.
struct Update {
  size_t experiment;
  double time;
  Vector values, std_devs;
  Vector innovations;  // For each channel, as in result.proto.

  template <typename Archive>
  void Keep(Archive& archive) {
    archive(experiment, time, values, std_devs, innovations);
  }
};

struct ChannelOutcome {
  std::string experiment;
  const Measure* measure;
  const Channel* channel;
  double noise;  // What each value's own spread was multiplied by.
  long downweighted;
  double scatter;  // Of the residuals, over their noise.
  ResidualSummary residuals;
  long set_aside = 0;
  // What its model error is measured by, and the least that is not that of the numerics. See SetRanges.
  double range = 0, least_error = 0;
  bool noisy_loads = false;  // They add to its scatter.

  // Of its residuals as they were weighted.
  double WeightedVariance() const { return channel->weight * scatter * scatter; }
};

// 1 less the squares of the residuals over those of the data. NaN for data that does not vary.
inline double RSquaredOf(double residual_square, double data_square) {
  return data_square > 0 ? 1 - residual_square / data_square : NAN;
}

inline ChannelOutcome ReviewedChannel(const ChannelRef& ref, ResidualSummary summary, double noise) {
  const double scatter = std::sqrt(summary.residual_square / static_cast<double>(ref.channel->used)) / noise;
  return {ref.experiment->name(), ref.measure, ref.channel, noise, 0, scatter, std::move(summary)};
}

// The next three are explained in result.proto.
struct StageOutcome {
  bool converged;
  int iterations;
  double r_squared;
  std::vector<Estimate> estimates;
};

struct Minimum {
  int starts;
  double excess;
  bool equally_good;
  std::vector<Estimate> estimates;
};

struct Reidentification {
  std::vector<Estimate> estimates;  // Empty if the model had no solution.
  std::vector<std::string> missed;  // The parameters that did not come back.
  HessianMeasures hessian;
};

struct FieldOutcome {
  std::shared_ptr<const NodalField> field;
  size_t first;  // Of the estimates of its nodes.
  double weight, resolved;
};

// What only one method has to report.
struct LeastSquaresDetails {
  std::vector<StageOutcome> stages;  // Those before the last.
  int starts = 1;
  std::vector<Minimum> minima;
  std::optional<Reidentification> reidentification;
};

struct RecursiveDetails {
  std::vector<Update> history;
};

struct IntegralDetails {
  std::vector<Trajectory> trajectories;  // One for each experiment.
  std::vector<std::string> collapsed;    // The names of the parameters that the weights have driven to zero.
};

struct McreDetails {
  std::vector<Reconstruction> reconstructions;  // One for each experiment.
  std::vector<IdentificationCurve> curves;      // One for each estimate.
  // What the cost beyond the noise adds to the covariance. It is empty if there is no such cost.
  Matrix model_error_covariance;
  Matrix load_covariance;  // Likewise for the noise of a solid's loads.
};

// What an estimator found. It points into the parameters and experiments that the estimator was given.
struct Outcome {
  Stop stop = Stop::kIterationLimit;
  int iterations = 0;
  int model_runs = 0;
  double reduced_chi_square = 0;
  std::vector<Estimate> estimates;
  Matrix covariance, correlation;  // Of the scalars.
  std::vector<FieldOutcome> fields;
  std::vector<ChannelOutcome> channels;
  double degrees_of_freedom = HUGE_VAL;
  double deviance = 0;  // As NoiseLevels has it, with the priors.
  HessianMeasures hessian;
  std::variant<std::monostate, LeastSquaresDetails, RecursiveDetails, IntegralDetails, McreDetails> details;
  StandardTests standard_tests;
  std::vector<ChannelOutcome> validation;
  std::vector<std::string> unpredicted;  // The experiments for validation that have no solution.
  std::vector<std::string> uncounted;    // The sources of error whose fit has failed.
  // Either of these spares the error bars a run of the model, and Linearized takes them over. The runs can
  // repeat their last from memory. The observations are those of each experiment at the estimates.
  std::shared_ptr<std::vector<WholeRun>> runs;
  std::vector<std::vector<Observation>> observations;

  // Each is empty for the outcome of another method, so a reader need not ask which method has run.
  const LeastSquaresDetails& least_squares() const { return DetailsOrEmpty<LeastSquaresDetails>(); }
  const RecursiveDetails& recursive() const { return DetailsOrEmpty<RecursiveDetails>(); }
  const IntegralDetails& integral() const { return DetailsOrEmpty<IntegralDetails>(); }
  const McreDetails& mcre() const { return DetailsOrEmpty<McreDetails>(); }

  template <typename Details>
  const Details& DetailsOrEmpty() const {
    static const Details empty{};
    const Details* own = std::get_if<Details>(&details);
    return own != nullptr ? *own : empty;
  }

  // The estimates before those of the fields' nodes.
  std::span<const Estimate> Scalars() const {
    return std::span(estimates).first(fields.empty() ? estimates.size() : fields[0].first);
  }

  double RSquared() const {
    double residuals = 0, data = 0;
    for (const ChannelOutcome& channel : channels) {
      const double weight = std::pow(channel.channel->WeightFor(channel.noise).noise, -2);
      residuals += weight * channel.residuals.residual_square;
      data += weight * channel.residuals.data_square;
    }
    return RSquaredOf(residuals, data);
  }

  // Those of all parameters, where `parameters` are what the estimates point into.
  std::vector<double> Values(std::span<const Parameter> parameters) const {
    std::vector<double> values = ValuesOf(parameters);
    for (const Estimate& estimate : estimates)
      values[estimate.parameter - parameters.data()] = estimate.value;
    return values;
  }
};

// As in service.proto.
struct Progress {
  int iteration = 0;
  double step = 0;
  std::optional<double> time;
  std::vector<Estimate> estimates;
  int start = 0;
  int stage = 0;
  double cutoff = 0;
};
using ProgressCallback = std::function<void(const Progress&)>;

}  // namespace matident
