#include "core/estimate/integral/integral.h"

#include <algorithm>
#include <utility>

#include "core/estimate/integral/backtracking.h"
#include "core/estimate/integral/smoother.h"
#include "core/optimize/bounded_step.h"
#include "core/optimize/dense.h"

namespace matident {
namespace {

// Damped Newton on the conditions for a minimum. Each experiment eliminates its own states and controls,
// which leaves a small problem in the parameters.
class IntegralEstimator {
 public:
  IntegralEstimator(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                    const IntegralOptions& options)
      : options_(options),
        space_(parameters),
        z_(Vector::Zero(space_.size())),
        has_inertia_(experiments[0].model().traits().inertia),
        max_radius_(has_inertia_ ? options.max_linear_radius : options.max_radius) {
    std::vector<Level*> channels;
    for (size_t e = 0; Experiment & experiment : experiments) {
      const auto make = experiment.model().traits().small ? MakeShooting : MakeSweeps;
      Smoother& smoother =
          *smoothers_.emplace_back(make(experiment, options.labels[e++], space_, options.smoother));
      for (size_t i = 0; Level & level : smoother.levels()) {
        levels_.push_back(&level);
        if (i++ < experiment.channel_count()) channels.push_back(&level);
      }
    }

    for (const std::vector<size_t>& group : NoiseGroups(ChannelsOf(experiments))) {
      for (const size_t c : group) {
        channels[c]->pool = std::to_string(group[0]);
        channels[c]->value = channels[group[0]]->value;
      }
    }
  }

  std::optional<Outcome> Run() {
    if (!std::ranges::all_of(smoothers_, [&](const auto& smoother) { return smoother->Begin(z_); }))
      return std::nullopt;
    for (const auto& smoother : smoothers_) samples_ += static_cast<double>(smoother->samples());
    if (!options_.checkpoints->Restore([this](Archive& archive) { Keep(archive); })) {
      // Before the parameters can be judged, the states have to follow the data.
      if (has_inertia_ && options_.max_iterations > 0 && StepStates()) ++iterations_;
      radius_ = max_radius_;
    }
    const Stop stop = Iterate();
    SolveNewtonStep();
    for (int round = 0; round < options_.covariance_refinements &&
                        Any([&](Smoother& smoother) { return smoother.RefineCovariance(UnitDirections()); });
         ++round)
      SolveNewtonStep();
    return Finish(stop);
  }

 private:
  // Calls each smoother, whatever the others say.
  template <typename Call>
  bool Any(const Call& call) {
    bool any = false;
    for (const auto& smoother : smoothers_) any = call(*smoother) || any;
    return any;
  }

  void Keep(Archive& archive) {
    archive(z_, radius_, iterations_, revisions_, settled_z_, settled_since_);
    for (const auto& smoother : smoothers_) archive(*smoother);
  }

  Stop Iterate() {
    const double enough =
        std::pow(options_.tolerance, 2) * std::max(samples_, options_.least_counted_samples);
    while (revisions_++ < options_.first_revisions + options_.revisions_per_iteration * iterations_) {
      SolveNewtonStep();
      const bool weights_rest = RenewWeights();
      while (Any([&](Smoother& smoother) {
        return smoother.Refine(variance_ * std::max(options_.inexact_step * square_, enough / 2));
      }))
        SolveNewtonStep();
      if (options_.progress)
        options_.progress(
            {.iteration = iterations_, .step = deviations_, .estimates = Estimates(CurrentUncertainty())});
      if (Any([&](Smoother& smoother) { return smoother.AdaptAccuracy(variance_ * square_); })) continue;
      if (!Collapsed().empty()) return Stop::kCollapse;
      if (deviations_ <= options_.tolerance && square_ <= enough) {
        if (Any([](Smoother& smoother) { return smoother.RenewJacobian(); }) || !weights_rest) continue;
        return Stop::kWithinTolerance;
      }
      if (HasStagnated()) return Stop::kRoundingLevel;
      if (iterations_ >= options_.max_iterations) break;
      if (SearchAlongStep()) {
        options_.checkpoints->Snapshot([this](Archive& archive) { Keep(archive); });
        continue;
      }
      if (Any([](Smoother& smoother) { return smoother.RenewJacobian() || smoother.AdaptAccuracy(0); }))
        continue;
      if (step_.norm() > options_.least_step && deviations_ > options_.rounding_deviations) {
        radius_ = step_.norm() / options_.shrink_after_failure;
        continue;
      }
      return deviations_ < options_.rounding_deviations ? Stop::kRoundingLevel : Stop::kStalled;
    }
    return Stop::kIterationLimit;
  }

  // Renews the levels on the linear problem. True if they were right as they were.
  bool RenewWeights() {
    const LevelOptions& options = options_.levels;
    const double dead_band =
        iterations_ < options.late_iteration ? options.dead_band : options.late_dead_band;
    const auto is_on_floor = [](const Level* level) {
      return level->estimated() && level->value <= level->floor;
    };
    for (int pass = 0; pass < options.max_passes; ++pass) {
      if (std::ranges::none_of(levels_, &Level::estimated)) return true;
      for (const auto& smoother : smoothers_) smoother->Weigh();
      if (!RenewLevels(levels_, dead_band, options))
        return pass == 0 && std::ranges::none_of(levels_, is_on_floor);
      SolveNewtonStep();
    }
    return false;
  }

  // The derivatives and the residual of each prior.
  Matrix PriorRows(const Vector& z) const {
    const Vector values = space_.FreeValues(z), slopes = space_.Slopes(z);
    Matrix rows = Matrix::Zero(z.size(), z.size() + 1);
    for (Index k = 0; k < z.size(); ++k) {
      const Parameter& p = space_.parameter(k);
      rows(k, k) = slopes[k] / p.prior_std_dev.value_or(HUGE_VAL);
      rows(k, z.size()) = (values[k] - p.value) / p.prior_std_dev.value_or(HUGE_VAL);
    }
    return rows;
  }

  // Equations of motion are linear in most of their parameters, which therefore take their steps as they are,
  // and not in the logarithm.
  bool TakesLinearStep(Index k) const { return has_inertia_ && space_.parameter(k).logarithmic(); }

  // What the steps of the parameters are measured by.
  Vector Scales() const {
    const Vector ratios = space_.FreeValues(z_).cwiseAbs().cwiseQuotient(space_.Slopes(z_));
    return ratios.cwiseMax(1);
  }

  // Solves the linearised problem within the radius, for the step of the parameters and then for that of
  // each experiment's states and controls.
  void SolveNewtonStep() {
    const Index count = z_.size();
    RowReducer stacked(count + 1);
    for (const auto& smoother : smoothers_) stacked.AddRows(smoother->Eliminate());
    data_ = stacked.Triangle();
    const Matrix prior = PriorRows(z_);
    stacked.AddRows(prior);
    const Matrix triangle = stacked.Triangle();
    const Vector scales = Scales();
    Vector lower = space_.lower() - z_, upper = space_.upper() - z_;
    for (Index k = 0; k < count; ++k) {
      if (!TakesLinearStep(k)) continue;
      lower[k] = std::max(std::expm1(lower[k]), -options_.most_linear_fall);
      upper[k] = std::expm1(upper[k]);
    }
    const Matrix factor = triangle.topLeftCorner(count, count) * scales.asDiagonal();
    const auto step = [&](double radius) {
      return BoundedStep(factor, triangle.col(count).head(count), lower.cwiseQuotient(scales).cwiseMin(0),
                         upper.cwiseQuotient(scales).cwiseMax(0), radius);
    };
    step_ = step(radius_);
    const Vector change = step_.cwiseProduct(scales), prior_change = prior.leftCols(count) * change;
    slope_ = prior_change.dot(prior.col(count));
    square_ = prior_change.squaredNorm();
    double cost = 0;
    for (const auto& smoother : smoothers_) {
      const Smoother::Direction direction = smoother->Substitute(change);
      slope_ += direction.slope;
      square_ += direction.square;
      cost += smoother->Cost();
    }
    chi_square_ = 2 * cost;
    variance_ = std::max(chi_square_ / samples_, 1.0);
    square_ /= variance_;
    deviations_ = (factor * step(max_radius_)).norm() / std::sqrt(variance_);
  }

  Vector Moved(double step_length) const {
    Vector change = step_length * step_.cwiseProduct(Scales());
    for (Index k = 0; k < change.size(); ++k)
      change[k] = TakesLinearStep(k) ? std::log1p(change[k]) : change[k];
    return (z_ + change).cwiseMax(space_.lower()).cwiseMin(space_.upper());
  }

  double Merit() const {
    double merit = PriorRows(z_).rightCols(1).squaredNorm() / 2;
    for (const auto& smoother : smoothers_) merit += smoother->Merit();
    return merit;
  }

  std::optional<double> Try(double step_length) {
    const Vector z = Moved(step_length);
    double merit = PriorRows(z).rightCols(1).squaredNorm() / 2;
    for (const auto& smoother : smoothers_) {
      const std::optional<double> own = smoother->Try(z, step_length);
      if (!own) return std::nullopt;
      merit += *own;
    }
    return merit;
  }

  void Accept(double step_length) {
    z_ = Moved(step_length);
    for (const auto& smoother : smoothers_) smoother->Accept(step_length);
  }

  // A step of the states and controls alone.
  bool StepStates() {
    const double radius = std::exchange(radius_, 0);
    SolveNewtonStep();
    radius_ = radius;
    const std::optional<double> step_length = Backtrack(
        Merit(), slope_, [&](double length) { return Try(length); }, options_.line_search);
    if (step_length) Accept(*step_length);
    return step_length.has_value();
  }

  // A whole step may fail by no more than the product of its changes in the parameters and in the states,
  // which the equations can take up. So a step of the states follows it, and all is put back if the merit is
  // still above `wanted`.
  bool TrySecondOrderCorrection(double wanted) {
    Archive before;
    Keep(before);
    Accept(1);
    if (StepStates()) {
      SolveNewtonStep();
      if (Merit() <= wanted) return true;
    }
    Archive again(std::move(before.numbers()));
    Keep(again);
    SolveNewtonStep();
    return false;
  }

  bool SearchAlongStep() {
    const double start = Merit(), slope = slope_;
    const std::optional<double> whole = Try(1);
    const bool gains_little = whole && *whole > start + options_.correction_below_gain * slope;
    const bool corrects = has_inertia_ && deviations_ > 1 && gains_little;
    std::optional<double> step_length = 1;
    if (!corrects || !TrySecondOrderCorrection(start + options_.corrected_gain * slope)) {
      // A correction has overwritten the trial of the whole step.
      const auto merit = [&](double length) { return length == 1 && !corrects ? whole : Try(length); };
      step_length = Backtrack(start, slope, merit, options_.line_search);
      if (!step_length) return false;
      Accept(*step_length);
    }
    if (*step_length < 1) {
      radius_ = std::max(options_.radius_over_step * *step_length * step_.norm(),
                         radius_ / options_.most_radius_shrink);
    } else {
      radius_ = std::min(options_.radius_growth * radius_, max_radius_);
    }
    ++iterations_;
    return true;
  }

  // Where a law has corners, as narrow friction does, some states may never come to rest.
  bool HasStagnated() {
    const auto has_moved = [&] {
      const double distance = (data_.topLeftCorner(z_.size(), z_.size()) * (z_ - settled_z_)).norm();
      return distance > options_.stagnant_deviations * std::sqrt(variance_);
    };
    if (deviations_ > 1 || settled_z_.size() == 0 || has_moved()) {
      settled_z_ = z_;
      settled_since_ = iterations_;
    }
    return has_inertia_ && iterations_ >= settled_since_ + options_.stagnant_iterations;
  }

  // The names of the parameters that have collapsed with a mass, as CollapseOptions describes it.
  std::vector<std::string> Collapsed() {
    const CollapseOptions& options = options_.collapse;
    if (!has_inertia_ || z_.minCoeff() > std::log(options.vanished)) return {};
    std::vector<std::string> names;
    bool lost_a_mass = false;
    for (const Estimate& estimate : Estimates(CurrentUncertainty())) {
      const Parameter& p = *estimate.parameter;
      const bool shrunk = estimate.value <= options.shrunk * p.value;
      if (!p.logarithmic() || !shrunk) continue;
      names.push_back(p.info.name);
      const bool is_mass = p.info.dimension.time == 2;
      const bool vanished = estimate.value < options.vanished * p.value && !estimate.determined;
      if (is_mass && vanished) lost_a_mass = true;
    }
    const auto has_residual = [&](Smoother& smoother) {
      return smoother.LargestResidual() > options.least_residual;
    };
    if (!lost_a_mass || !Any(has_residual)) return {};
    return names;
  }

  Uncertainty CurrentUncertainty() const {
    const Index count = z_.size();
    const Vector slopes = space_.Slopes(z_);
    const std::array channels = {
        Information{.factor = data_.topLeftCorner(count, count) * slopes.cwiseInverse().asDiagonal(),
                    .count = samples_,
                    .square_sum = chi_square_,
                    .inliers = samples_,
                    .least_variance = 1},
        Information::OfPrior(PriorRows(z_).leftCols(count) * slopes.cwiseInverse().asDiagonal())};
    return {channels, slopes.cwiseProduct(Scales())};
  }

  // Steps of one standard deviation that are independent of each other.
  Matrix UnitDirections() const {
    const Svd svd(data_.topLeftCorner(z_.size(), z_.size()));
    // The sweeps cannot resolve a direction that is so much weaker than the strongest.
    constexpr double kWeakest = 1e-8;
    const Index rank = (svd.values.array() > kWeakest * svd.values[0]).count();
    return svd.v.leftCols(rank) * svd.values.head(rank).cwiseInverse().asDiagonal();
  }

  std::vector<Estimate> Estimates(const Uncertainty& uncertainty) const {
    const Vector values = space_.FreeValues(z_), deviations = uncertainty.StandardDeviations();
    std::vector<Estimate> estimates;
    for (Index k = 0; k < z_.size(); ++k)
      estimates.emplace_back(space_.parameter(k), values[k], deviations[k]);
    return estimates;
  }

  Outcome Finish(Stop stop) {
    const Uncertainty uncertainty = CurrentUncertainty();
    Outcome outcome{.stop = stop,
                    .iterations = iterations_,
                    .reduced_chi_square = chi_square_ / std::max(uncertainty.degrees_of_freedom[0], 1.0),
                    .estimates = Estimates(uncertainty),
                    .covariance = uncertainty.covariance,
                    .correlation = uncertainty.Correlation(),
                    .degrees_of_freedom = uncertainty.degrees_of_freedom[0],
                    .hessian = uncertainty.Hessian()};
    IntegralDetails details{.collapsed = Collapsed()};
    Matrix drift_squares = Matrix::Zero(options_.smoother.drift > 0 ? z_.size() : 0, 2);
    for (const auto& smoother : smoothers_) {
      details.trajectories.push_back(smoother->Finish(outcome.channels));
      drift_squares += smoother->drift_squares();
      outcome.model_runs = std::max(outcome.model_runs, smoother->runs());
    }
    for (Index k = 0; k < drift_squares.rows(); ++k)
      outcome.estimates[k].movement = std::sqrt(drift_squares(k, 0) / drift_squares(k, 1));
    outcome.details = std::move(details);
    return outcome;
  }

  const IntegralOptions& options_;
  SearchSpace space_;
  std::vector<std::unique_ptr<Smoother>> smoothers_;
  std::vector<Level*> levels_;
  Vector z_;
  bool has_inertia_;

  double max_radius_, radius_ = 0;
  double samples_ = 0;
  int iterations_ = 0, revisions_ = 0;
  Vector settled_z_;  // The parameters have stayed near it since the iteration `settled_since_`.
  int settled_since_ = 0;

  // Of the last Newton step.
  Matrix data_;
  Vector step_;
  double slope_ = 0, square_ = 0, deviations_ = 0, chi_square_ = 0, variance_ = 1;
};

}  // namespace

std::optional<Outcome> FitByIntegral(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                                     const IntegralOptions& options) {
  return IntegralEstimator(experiments, parameters, options).Run();
}

}  // namespace matident
