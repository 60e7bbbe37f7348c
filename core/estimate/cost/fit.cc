#include "core/estimate/cost/fit.h"

#include <algorithm>
#include <utility>

#include "core/estimate/statistics.h"

namespace matident {

Fit::Fit(std::span<Experiment> experiments, std::span<const Parameter> parameters, const FitStart& start,
         const FitOptions& options)
    : runs_(experiments, options.teams, options.finite_differences),
      parameters_(parameters),
      options_(options),
      values_(start.values),
      free_(start.free),
      channels_(ChannelsOf(experiments)),
      levels_(channels_),
      penalties_(parameters, free_, options.penalty),
      basis_(penalties_.Complete()),
      accuracy_(options.accuracy.ForTolerance(options.tolerance)) {
  if (!options.noise.empty()) levels_.Fix(options.noise);
  for (const int i : free_) prior_means_.push_back(parameters_[i].value);
  accepted_x_ = Vector::NullaryExpr(std::ssize(free_), [&](Index k) { return values_[free_[k]]; });
  start_x_ = accepted_x_;
}

bool Fit::WarmStart(const Search& search) {
  const bool synthetic = !misfits_.empty(), has_fields = !penalties_.terms().empty();
  if (synthetic || has_fields || options_.max_iterations == 0) return false;
  if (!runs_.SetCoarse(true)) return false;
  warm_starting_ = true;
  const std::optional<SearchSummary> summary = search(Vector(accepted_x_), true);
  warm_starting_ = false;
  runs_.SetCoarse(false);
  if (!summary) return false;
  accepted_x_ = summary->x;
  warm_start_iterations_ = summary->iterations;
  // The next step is of the size of the coarse steps' error.
  accuracy_.Accept({});
  if (accuracy_.Adapt(CoarseStepError(), SignalSize())) runs_.Forget();
  return true;
}

void Fit::ContinueFrom(const Fit& rough) {
  accepted_x_ = rough.accepted_x_;
  warm_start_iterations_ = rough.warm_start_iterations_;
  rough_runs_ = rough.runs_.count();
}

bool Fit::IsWithinStepError(double deviations) const {
  return warm_starting_ && deviations < std::max(CoarseStepError(), options_.warm_start_deviations);
}

bool Fit::GainIsWithinNoise() {
  const Index count = directions();
  return std::ranges::all_of(accepted_, [&](ChannelSums& sums) {
    return sums.Triangle().col(count).head(count).norm() < std::sqrt(count) + options_.noise_gain_margin;
  });
}

double Fit::SignalSize() const {
  double square = 0;
  for (size_t c = 0; c < channels_.size(); ++c)
    square += static_cast<double>(channels_[c].channel->used) *
              std::pow(channels_[c].channel->Size() / levels_.noise(c), 2);
  return std::sqrt(square);
}

std::optional<SearchSummary> Fit::Solve(const Search& search) {
  double bandwidth = 0, duration = 0;
  for (WholeRun& run : runs_.runs()) {
    if (run.experiment().model().bandwidth() == 0) continue;
    bandwidth = std::max(bandwidth, run.experiment().model().bandwidth());
    for (const auto& measure : run.experiment().measures())
      duration = std::max(duration, measure->times().back() - run.experiment().span().begin);
  }
  std::optional<SearchSummary> summary =
      SearchSummary{.x = accepted_x_, .iterations = warm_start_iterations_};
  const auto search_on = [&](bool preliminary) {
    if (!summary) return;
    earlier_iterations_ = summary->iterations;
    summary = search(Vector(summary->x), preliminary);
    if (summary) summary->iterations += earlier_iterations_;
  };
  const ContinuationOptions& filters = options_.filters;
  for (double cutoff = filters.first_cycles / duration;
       options_.continuation && summary && cutoff < filters.last_cutoff * bandwidth;
       cutoff *= filters.growth) {
    if (cutoff_ == 0) levels_.AssumeWhite(channels_);
    SetCutoff(summary->x, cutoff);
    search_on(true);
  }
  // A model that chooses its own mesh may want another for the values that were found.
  for (int round = 0; round < options_.mesh_rounds && summary; ++round) {
    if (!SetCutoff(summary->x, 0) && round > 0) break;
    search_on(false);
    if (summary || accepted_x_ == start_x_ || round > 0) continue;
    // Coarse time steps may pass where the wanted ones find no solution, so the warm start is given up.
    summary = SearchSummary{.x = start_x_, .iterations = warm_start_iterations_};
    search_on(false);
  }
  return summary;
}

bool Fit::SetCutoff(const Vector& x, double cutoff) {
  cutoff_ = cutoff;
  SetValues(x);
  return runs_.Resolve(values_, cutoff > 0 ? options_.filters.resolved_band * cutoff : HUGE_VAL);
}

bool Fit::UseSyntheticData(const Outcome& fitted) {
  std::vector<double> noise;
  for (const ChannelOutcome& channel : fitted.channels)
    noise.push_back(channel.channel->WeightFor(channel.noise).noise);
  levels_.Fix(noise);
  Vector x(free_.size());
  for (Index k = 0; k < x.size(); ++k) prior_means_[k] = x[k] = fitted.estimates[k].value;
  std::vector<std::vector<Vector>> misfits(channels_.size());
  accuracy_.Set({});
  const bool solved = Compare(
      x,
      [&](size_t c, double /*time*/, const Residuals& residuals) {
        misfits[c].emplace_back(residuals.rows.col(0));
      },
      [&](Archive& archive) { archive(misfits); });
  misfits_ = std::move(misfits);
  return solved;
}

void Fit::SetBasis(FitBasis basis) {
  basis_ = std::move(basis);
  for (WholeRun& run : runs_.runs()) run.SetMix(&basis_.columns);
}

double Fit::Variance(std::span<const ChannelSums> sums) const {
  double squares = 0, count = 0;
  for (size_t c = 0; c < sums.size(); ++c) {
    squares += std::max(sums[c].slope_square(), sums[c].count() * levels_.LeastVariance(c));
    count += sums[c].count();
  }
  // A filter takes the noise out of the residuals, but not out of the estimates.
  return std::max(squares / count, cutoff_ > 0 ? 1.0 : 0.0);
}

std::optional<Linearization> Fit::Evaluate(const Vector& x) {
  const Index count = directions();
  sums_.clear();
  for (size_t c = 0; c < channels_.size(); ++c) sums_.emplace_back(count, levels_.noise(c), levels_.loss(c));
  if (!Compare(
          x, [&](size_t c, double /*time*/, const Residuals& residuals) { sums_[c].Add(residuals); },
          [&](Archive& archive) { archive(sums_); }))
    return std::nullopt;
  evaluated_ = x;

  const Matrix prior = PriorRows(x, basis_.columns);
  Linearization model{.cost = prior.col(count).squaredNorm() / 2 + penalties_.Cost(x),
                      .variance = Variance(sums_)};
  // Each point that begins to yield puts a kink into the cost.
  const auto yields = [](WholeRun& run) { return run.experiment().model().traits().yields; };
  if (IsCostly() && std::ranges::any_of(runs_.runs(), yields))
    model.kink_deviations = std::min(options_.kink_tolerances * options_.tolerance, kRoundingDeviations);
  RowReducer stacked(count + 1);
  for (ChannelSums& sums : sums_) {
    stacked.AddRows(sums.Triangle());
    model.cost += sums.cost();
  }
  stacked.AddRows(prior);
  penalty_rows_ = penalties_.Rows(x, basis_);
  for (size_t f = 0; f < penalty_rows_.size(); ++f)
    stacked.AddRows(std::sqrt(penalties_.variance() * penalties_.terms()[f].weight) * penalty_rows_[f]);
  const Matrix triangle = stacked.Triangle();
  model.factor = triangle.topLeftCorner(count, count);
  model.projected = triangle.col(count).head(count);
  return model;
}

bool Fit::Accept() {
  accepted_ = sums_;
  accepted_x_ = evaluated_;
  accepted_penalty_rows_ = penalty_rows_;
  accuracy_.Accept(runs_.tolerances());
  uncertainty_ = AcceptedUncertainty();
  bool changed = false;
  if (estimates_weights_ && cutoff_ == 0) {
    const double variance = Variance(accepted_);
    changed = levels_.Renew(accepted_, uncertainty_->degrees_of_freedom);
    // A renewed noise gives the weighted residuals a variance of 1.
    const double next_variance = changed ? 1 : variance;
    if (!penalty_rows_.empty() &&
        penalties_.Renew(AcceptedData(), variance, next_variance, penalty_rows_, basis_))
      changed = true;
  }
  // Synthetic data belongs to the time steps that it was made on.
  const bool revised_steps = misfits_.empty() && runs_.ReviseSteps();
  return revised_steps || changed;
}

bool Fit::AdaptAccuracy(double deviations) {
  if (warm_starting_) return false;
  const bool is_inexact = accuracy_.Adapt(deviations, SignalSize());
  if (IsCostly()) accuracy_.PrepareForLast(deviations, SignalSize());
  if (is_inexact) runs_.Forget();
  return is_inexact;
}

bool Fit::IsCostly() {
  const auto is_meshed = [](WholeRun& run) {
    const System::Traits traits = run.experiment().model().traits();
    return !traits.small && !traits.own_scheme;
  };
  return penalties_.terms().empty() && std::ranges::any_of(runs_.runs(), is_meshed);
}

Matrix Fit::AcceptedData() {
  RowReducer stacked(directions() + 1);
  for (ChannelSums& sums : accepted_) stacked.AddRows(sums.Triangle());
  stacked.AddRows(PriorRows(accepted_x_, basis_.columns));
  return stacked.Triangle();
}

Uncertainty Fit::AcceptedUncertainty() {
  std::vector<Information> channels;
  const Index count = directions();
  for (size_t c = 0; c < channels_.size(); ++c) {
    ChannelSums& sums = accepted_[c];
    // The true Hessian counts only the residuals inside the threshold.
    const double inliers = std::max(sums.count() - sums.outliers(), 1.0);
    const Measure& measure = *channels_[c].measure;
    channels.push_back(
        {.factor = std::sqrt(inliers / sums.curvature()) * sums.Triangle().topLeftCorner(count, count),
         .count = sums.count(),
         .nuisances = measure.nuisances() * static_cast<double>(measure.times().size()),
         .square_sum = sums.slope_square(),
         .inliers = inliers,
         .least_variance = std::max(levels_.LeastVariance(c), cutoff_ > 0 ? 1.0 : 0.0)});
  }
  for (size_t f = 0; const Matrix& rows : accepted_penalty_rows_) {
    channels.push_back(
        {.factor = std::sqrt(penalties_.variance() * penalties_.terms()[f++].weight) * rows.leftCols(count),
         .count = static_cast<double>(rows.rows()),
         .inliers = 1,
         .least_variance = penalties_.variance()});
  }
  channels.push_back(Information::OfPrior(PriorRows(accepted_x_, basis_.columns).leftCols(count)));
  return {channels, basis_.columns.size() > 0 ? Vector::Ones(count) : Sizes(accepted_x_)};
}

std::vector<Estimate> Fit::Estimates(const Vector& x, const Uncertainty& uncertainty, Index count) const {
  const Vector deviations = basis_.columns.size() > 0
                                ? uncertainty.DeviationsOf(basis_.columns.topRows(count))
                                : uncertainty.StandardDeviations();
  std::vector<Estimate> estimates;
  for (Index k = 0; k < count; ++k) estimates.emplace_back(parameters_[free_[k]], x[k], deviations[k]);
  return estimates;
}

double Fit::Tolerance(bool preliminary) const {
  const double tolerance = preliminary ? options_.preliminary_tolerance : options_.tolerance;
  if (penalties_.terms().empty()) return tolerance;
  return tolerance * std::sqrt(std::min(static_cast<double>(free_.size()), options_.counted_unknowns));
}

void Fit::Report(int iteration, double step, const Vector& x) {
  if (!options_.progress || !uncertainty_) return;
  options_.progress({.iteration = earlier_iterations_ + iteration,
                     .step = step,
                     .estimates = Estimates(x, *uncertainty_, penalties_.scalars()),
                     .cutoff = cutoff_});
}

Vector Fit::NodeInformation() { return AcceptedData().leftCols(directions()).colwise().squaredNorm(); }

Matrix Fit::PriorRows(const Vector& x, const Matrix& columns) const {
  const Index count = columns.size() > 0 ? columns.cols() : x.size();
  Matrix rows = Matrix::Zero(penalties_.scalars(), count + 1);
  for (Index k = 0; k < rows.rows(); ++k) {
    const double weight = 1 / parameters_[free_[k]].prior_std_dev.value_or(HUGE_VAL);
    if (columns.size() > 0) {
      rows.row(k).head(count) = weight * columns.row(k);
    } else {
      rows(k, k) = weight;
    }
    rows(k, count) = weight * (x[k] - prior_means_[k]);
  }
  return rows;
}

Vector Fit::Sizes(const Vector& x) const {
  return Vector::NullaryExpr(
      x.size(), [&](Index k) { return std::max(std::abs(x[k]), parameters_[free_[k]].info.typical); });
}

void Fit::SetValues(const Vector& x) {
  for (Index k = 0; k < x.size(); ++k) values_[free_[k]] = x[k];
}

std::vector<LowPass> Fit::Filters() const {
  std::vector<LowPass> filters;
  for (const ChannelRef& ref : channels_) {
    const std::vector<double>& times = ref.measure->times();
    const double cycles_per_sample =
        cutoff_ * (times.back() - times.front()) / static_cast<double>(times.size() - 1);
    filters.emplace_back(ref.measure->is_field() ? 0 : cycles_per_sample);
  }
  return filters;
}

bool Fit::Compare(const Vector& x, const Experiment::ResidualVisitor& visit,
                  const Checkpoints::Keeper& keep) {
  SetValues(x);
  std::vector<size_t> samples(channels_.size());
  std::vector<LowPass> filters = Filters();
  Residuals changed;
  const Experiment::ResidualVisitor changing = [&](size_t c, double time, const Residuals& residuals) {
    changed = residuals;
    if (!misfits_.empty()) changed.rows.col(0) -= misfits_[c][samples[c]++];
    filters[c].Filter(changed.rows.data(), changed.rows.cols());
    visit(c, time, changed);
  };
  const Vector sizes = Sizes(x);
  runs_.SetTolerances(accuracy_.wanted());
  if (std::exchange(extrapolates_, false)) runs_.Extrapolate(values_, free_, parameters_);
  bool solved = false;
  options_.checkpoints->Step(
      !runs_.Repeats(values_, free_),
      [&] {
        solved = runs_.Compare(values_, free_, {sizes.data(), free_.size()}, levels_.Weights(),
                               misfits_.empty() && cutoff_ == 0 ? visit : changing);
      },
      [&](Archive& archive) {
        archive(solved, runs_);
        keep(archive);
      });
  return solved;
}

}  // namespace matident
