#include "core/estimate/integral/integral.h"

#include <algorithm>
#include <utility>

#include "core/estimate/integral/backtracking.h"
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
        straight_(experiments[0].model().traits().inertia),
        widest_(straight_ ? 10 : 1) {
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
    stated_noise_ = !std::ranges::all_of(channels, &Level::estimated);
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
      if (straight_ && options_.max_iterations > 0 && Settle()) ++iterations_;
      radius_ = widest_;
    }
    const Stop stop = Iterate();
    Plan();
    for (int round = 0;
         round < 3 && Any([&](Smoother& smoother) { return smoother.Sharpen(UnitDirections()); }); ++round)
      Plan();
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
    // The states and controls are many, and need not each be as close as a parameter.
    const double enough = std::pow(options_.tolerance, 2) * std::max(samples_, 100.0);
    while (revisions_++ < 50 + 5 * iterations_) {
      Plan();
      const bool weighed = Reweigh();
      while (Any([&](Smoother& smoother) {
        return smoother.Refine(variance_ * std::max(0.01 * square_, enough / 2));
      }))
        Plan();
      if (options_.progress)
        options_.progress(
            {.iteration = iterations_, .step = deviations_, .estimates = Estimates(Uncertain())});
      if (Any([&](Smoother& smoother) { return smoother.Tighten(variance_ * square_); })) continue;
      if (!Collapsed().empty()) return Stop::kCollapse;
      if (deviations_ <= options_.tolerance && square_ <= enough) {
        if (Any([](Smoother& smoother) { return smoother.Refresh(); }) || !weighed) continue;
        return Stop::kWithinTolerance;
      }
      if (HasLevelledOff()) return Stop::kRoundingLevel;
      if (iterations_ >= options_.max_iterations) break;
      if (Move()) {
        options_.checkpoints->Snapshot([this](Archive& archive) { Keep(archive); });
        continue;
      }
      if (Any([](Smoother& smoother) { return smoother.Refresh() || smoother.Tighten(0); })) continue;
      if (step_.norm() > 1e-3 && deviations_ > 0.3) {
        radius_ = step_.norm() / 10;
        continue;
      }
      return deviations_ < 0.3 ? Stop::kRoundingLevel : Stop::kStalled;
    }
    return Stop::kIterationLimit;
  }

  // Renews the levels on the linear problem. True if they were right as they were.
  bool Reweigh() {
    constexpr int kMostPasses = 6;
    // Later on, small changes would only take turns with the corners of a law.
    const double idle = iterations_ < 15 ? 0.2 : 2;
    for (int pass = 0; pass < kMostPasses; ++pass) {
      if (std::ranges::none_of(levels_, &Level::estimated)) return true;
      for (const auto& smoother : smoothers_) smoother->Weigh();
      if (!RenewLevels(levels_, idle))
        return pass == 0 && std::ranges::none_of(levels_, [](const Level* level) {
                 return level->estimated() && level->value <= level->floor;
               });
      Plan();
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
  bool Straight(Index k) const { return straight_ && space_.parameter(k).logarithmic(); }

  // What the steps of the parameters are measured by.
  Vector Scales() const {
    const Vector ratios = space_.FreeValues(z_).cwiseAbs().cwiseQuotient(space_.Slopes(z_));
    return ratios.cwiseMax(1);
  }

  void Plan() {
    constexpr double kDeepest = -0.9;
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
      if (Straight(k))
        std::tie(lower[k], upper[k]) =
            std::pair(std::max(std::expm1(lower[k]), kDeepest), std::expm1(upper[k]));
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
    full_step_ = step(widest_);
    deviations_ = (factor * full_step_).norm() / std::sqrt(variance_);
  }

  Vector Moved(double share) const {
    Vector change = share * step_.cwiseProduct(Scales());
    for (Index k = 0; k < change.size(); ++k) change[k] = Straight(k) ? std::log1p(change[k]) : change[k];
    return (z_ + change).cwiseMax(space_.lower()).cwiseMin(space_.upper());
  }

  double Merit() const {
    double merit = PriorRows(z_).rightCols(1).squaredNorm() / 2;
    for (const auto& smoother : smoothers_) merit += smoother->Merit();
    return merit;
  }

  std::optional<double> Try(double share) {
    const Vector z = Moved(share);
    double merit = PriorRows(z).rightCols(1).squaredNorm() / 2;
    for (const auto& smoother : smoothers_) {
      const std::optional<double> own = smoother->Try(z, share);
      if (!own) return std::nullopt;
      merit += *own;
    }
    return merit;
  }

  void Accept(double share) {
    z_ = Moved(share);
    for (const auto& smoother : smoothers_) smoother->Accept(share);
  }

  // A step of the states and controls alone.
  bool Settle() {
    const double radius = std::exchange(radius_, 0);
    Plan();
    radius_ = radius;
    const std::optional<double> share = Backtrack(Merit(), slope_, [&](double part) { return Try(part); });
    if (share) Accept(*share);
    return share.has_value();
  }

  // A whole step may fail by no more than the product of its changes in the parameters and in the states,
  // which the equations can take up. So the trial gets a second chance, and all is put back if that fails
  // too.
  bool Leap(double wanted) {
    Archive before;
    Keep(before);
    Accept(1);
    if (Settle()) {
      Plan();
      if (Merit() <= wanted) return true;
    }
    Archive again(std::move(before.numbers()));
    Keep(again);
    Plan();
    return false;
  }

  bool Move() {
    const double start = Merit(), slope = slope_;
    const std::optional<double> whole = Try(1);
    const bool leaps = straight_ && deviations_ > 1 && whole && *whole > start + 0.1 * slope;
    std::optional<double> share = 1;
    if (!leaps || !Leap(start + 0.01 * slope)) {
      share = Backtrack(start, slope, [&](double part) { return part == 1 && !leaps ? whole : Try(part); });
      if (!share) return false;
      Accept(*share);
    }
    radius_ = *share < 1 ? std::max(2 * *share * step_.norm(), radius_ / 30) : std::min(3 * radius_, widest_);
    ++iterations_;
    return true;
  }

  // Where a law has corners, as narrow friction does, some states may never come to rest.
  bool HasLevelledOff() {
    constexpr int kPatience = 8;
    if (deviations_ > 1 || settled_z_.size() == 0 ||
        (data_.topLeftCorner(z_.size(), z_.size()) * (z_ - settled_z_)).norm() > 0.1 * std::sqrt(variance_)) {
      settled_z_ = z_;
      settled_since_ = iterations_;
    }
    return straight_ && iterations_ >= settled_since_ + kPatience;
  }

  // Where residuals of the equations are cheap, it pays to shrink their terms and so the parameters.
  std::vector<std::string> Collapsed() {
    constexpr double kShrunk = 0.01, kLeastResidual = 0.01;
    // Even from far away, a sound fit has arrived by then. One that collapses creeps on.
    const bool late = iterations_ >= 20 && (!options_.smoother.equation_noise.empty() || stated_noise_);
    std::vector<std::string> names;
    if (!straight_ || (!late && z_.minCoeff() > std::log(kShrunk))) return names;
    bool mass = false;
    for (Index k = 0; const Estimate& estimate : Estimates(Uncertain())) {
      const Parameter& p = *estimate.parameter;
      const bool shrinks = full_step_[k++] < -0.5 && late;
      if (!p.logarithmic() || (estimate.value > 10 * kShrunk * p.value && !shrinks)) continue;
      names.push_back(p.info.name);
      mass = mass || (p.info.dimension.time == 2 &&
                      (shrinks || (estimate.value < kShrunk * p.value && (late || !estimate.determined))));
    }
    // A mass that the data has no use for vanishes too, but leaves no residual.
    if (!mass || !Any([&](Smoother& smoother) { return smoother.LargestResidual() > kLeastResidual; }))
      names.clear();
    return names;
  }

  Uncertainty Uncertain() const {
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
    const Index rank = (svd.values.array() > 1e-8 * svd.values[0]).count();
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
    const Uncertainty uncertainty = Uncertain();
    Outcome outcome{.stop = stop,
                    .iterations = iterations_,
                    .reduced_chi_square = chi_square_ / std::max(uncertainty.degrees_of_freedom[0], 1.0),
                    .estimates = Estimates(uncertainty),
                    .covariance = uncertainty.covariance,
                    .correlation = uncertainty.Correlation(),
                    .degrees_of_freedom = uncertainty.degrees_of_freedom[0],
                    .hessian = uncertainty.Hessian(),
                    .collapsed = Collapsed()};
    Matrix wandering = Matrix::Zero(options_.smoother.drift > 0 ? z_.size() : 0, 2);
    for (const auto& smoother : smoothers_) {
      smoother->Finish(outcome);
      wandering += smoother->wandering();
      outcome.model_runs = std::max(outcome.model_runs, smoother->runs());
    }
    for (Index k = 0; k < wandering.rows(); ++k)
      outcome.estimates[k].movement = std::sqrt(wandering(k, 0) / wandering(k, 1));
    return outcome;
  }

  const IntegralOptions& options_;
  SearchSpace space_;
  std::vector<std::unique_ptr<Smoother>> smoothers_;
  std::vector<Level*> levels_;
  Vector z_;
  bool straight_, stated_noise_ = false;
  double widest_, radius_ = 0;
  double samples_ = 0;
  int iterations_ = 0, revisions_ = 0;
  Vector settled_z_;  // Near which the parameters have stayed since this iteration:
  int settled_since_ = 0;

  // Of the last plan.
  Matrix data_;
  Vector step_, full_step_;
  double slope_ = 0, square_ = 0, deviations_ = 0, chi_square_ = 0, variance_ = 1;
};

}  // namespace

std::optional<Outcome> FitByIntegral(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                                     const IntegralOptions& options) {
  return IntegralEstimator(experiments, parameters, options).Run();
}

}  // namespace matident
