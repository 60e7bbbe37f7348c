#include "core/estimate/cost/fit.h"

#include <algorithm>
#include <utility>

#include "core/estimate/residuals/model_error.h"
#include "core/estimate/statistics.h"

namespace matident {
namespace {

constexpr Stepper::Tolerances kCrudest{.residual = 1e-4, .sensitivity = 5e-2};

}  // namespace

Fit::Fit(std::span<Experiment> experiments, std::span<const Parameter> parameters, const FitStart& start,
         const FitOptions& options)
    : runs_(experiments, options.teams, options.finite_differences),
      parameters_(parameters),
      options_(options),
      values_(start.values),
      free_(start.free),
      slots_(ChannelsOf(experiments)),
      levels_(slots_),
      penalties_(parameters, free_),
      basis_(penalties_.Complete()),
      tolerances_(kCrudest),
      loosest_(kCrudest.residual) {
  if (!options.noise.empty()) levels_.State(options.noise);
  for (const int i : free_) prior_means_.push_back(parameters_[i].value);
  accepted_x_ = Vector::NullaryExpr(std::ssize(free_), [&](Index k) { return values_[free_[k]]; });
  start_x_ = accepted_x_;
}

void Fit::Approach(const Search& search) {
  if (!misfits_.empty() || !penalties_.terms().empty() || options_.max_iterations == 0 ||
      !runs_.SetCoarse(true))
    return;
  approaching_ = true;
  const std::optional<SearchSummary> summary = search(Vector(accepted_x_), true);
  approaching_ = false;
  runs_.SetCoarse(false);
  if (!summary) return;
  accepted_x_ = summary->x;
  approach_iterations_ = summary->iterations;
  // The next step is of the size of the long steps' error.
  accepted_tolerances_ = {};
  Anticipate(kCoarseTolerance / 10 * SignalSize());
}

bool Fit::Near(double deviations) const {
  return approaching_ && deviations < std::max(kCoarseTolerance / 10 * SignalSize(), 3.0);
}

bool Fit::LittleLeft() {
  const Index count = directions();
  return std::ranges::all_of(accepted_, [&](ChannelSums& sums) {
    return sums.Triangle().col(count).head(count).norm() < std::sqrt(count) + 3;
  });
}

double Fit::SignalSize() const {
  double square = 0;
  for (size_t c = 0; c < slots_.size(); ++c)
    square += static_cast<double>(slots_[c].channel->used) *
              std::pow(slots_[c].channel->Size() / levels_.noise(c), 2);
  return std::sqrt(square);
}

std::optional<SearchSummary> Fit::Continue(const Search& search) {
  double bandwidth = 0, duration = 0;
  for (WholeRun& run : runs_.runs()) {
    if (run.experiment().model().bandwidth() == 0) continue;
    bandwidth = std::max(bandwidth, run.experiment().model().bandwidth());
    for (const auto& measure : run.experiment().measures())
      duration = std::max(duration, measure->times().back() - run.experiment().span().begin);
  }
  std::optional<SearchSummary> summary = SearchSummary{.x = accepted_x_, .iterations = approach_iterations_};
  const auto go_on = [&](bool rough) {
    if (!summary) return;
    earlier_iterations_ = summary->iterations;
    summary = search(Vector(summary->x), rough);
    if (summary) summary->iterations += earlier_iterations_;
  };
  // Two cycles in the whole record cannot be skipped.
  for (double cutoff = 2 / duration; options_.continuation && summary && cutoff < bandwidth / 2;
       cutoff *= 2) {
    if (cutoff_ == 0) levels_.AssumeWhite(slots_);
    Focus(summary->x, cutoff);
    go_on(true);
  }
  // A model that chooses its own mesh may want another for the values that were found.
  for (int round = 0; round < 3 && summary; ++round) {
    if (!Focus(summary->x, 0) && round > 0) break;
    go_on(false);
    if (summary || accepted_x_ == start_x_ || round > 0) continue;
    // Long steps may pass where the wanted ones find no solution.
    summary = SearchSummary{.x = start_x_, .iterations = approach_iterations_};
    go_on(false);
  }
  return summary;
}

bool Fit::Focus(const Vector& x, double cutoff) {
  cutoff_ = cutoff;
  SetValues(x);
  // A filter passes little above four times its cut-off.
  return runs_.Resolve(values_, cutoff > 0 ? 4 * cutoff : HUGE_VAL);
}

bool Fit::Imitate(const Outcome& fitted) {
  std::vector<double> noise;
  for (const ChannelOutcome& channel : fitted.channels)
    noise.push_back(channel.channel->WeightFor(channel.noise).noise);
  levels_.State(noise);
  Vector x(free_.size());
  for (Index k = 0; k < x.size(); ++k) prior_means_[k] = x[k] = fitted.estimates[k].value;
  std::vector<std::vector<Vector>> misfits(slots_.size());
  tolerances_ = {};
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
  for (size_t c = 0; c < slots_.size(); ++c) sums_.emplace_back(count, levels_.noise(c), levels_.loss(c));
  if (!Compare(
          x, [&](size_t c, double /*time*/, const Residuals& residuals) { sums_[c].Add(residuals); },
          [&](Archive& archive) { archive(sums_); }))
    return std::nullopt;
  evaluated_ = x;

  const Matrix prior = PriorRows(x, basis_.columns);
  Linearization model{.cost = prior.col(count).squaredNorm() / 2 + penalties_.Cost(x),
                      .variance = Variance(sums_)};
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
  accepted_tolerances_ = runs_.tolerances();
  uncertainty_ = AcceptedUncertainty();
  bool changed = false;
  if (renews_ && cutoff_ == 0) {
    const double variance = Variance(accepted_);
    changed = levels_.Renew(accepted_, uncertainty_->degrees_of_freedom);
    if (!penalty_rows_.empty())
      changed = penalties_.Renew(AcceptedData(), variance, changed ? 1 : variance, penalty_rows_, basis_) ||
                changed;
  }
  return (misfits_.empty() && runs_.ReviseSteps()) || changed;
}

// Far from the minimum, the solves need only stay well inside the step.
bool Fit::Anticipate(double deviations) {
  if (approaching_) return false;
  const double signal = SignalSize();
  const Stepper::Tolerances finest;
  // A pattern in the residuals magnifies the solves' errors, until no step seems to gain.
  if (deviations == 0 && accepted_tolerances_.residual > finest.residual) {
    loosest_ = finest.residual;
    tolerances_ = finest;
    runs_.Forget();
    return true;
  }
  const bool crude =
      accepted_tolerances_.residual >
          std::max(finest.residual, std::max(deviations * std::min(deviations, 1.0), 0.02) / signal) ||
      (deviations < 1 && accepted_tolerances_.sensitivity > 5e-3);

  if (crude) loosest_ = accepted_tolerances_.residual / 100;
  const double wanted = std::min(2e-3 * deviations * std::min(deviations, 10.0) / signal, loosest_);
  tolerances_ = {std::max(wanted, finest.residual),
                 std::clamp(1e-3 * deviations, finest.sensitivity, kCrudest.sensitivity)};
  if (crude) runs_.Forget();
  return crude;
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
  for (size_t c = 0; c < slots_.size(); ++c) {
    ChannelSums& sums = accepted_[c];
    // The true Hessian counts only the residuals inside the threshold.
    const double inliers = std::max(sums.count() - sums.outliers(), 1.0);
    channels.push_back(
        {std::sqrt(inliers / sums.curvature()) * sums.Triangle().topLeftCorner(count, count), sums.count(),
         slots_[c].measure->nuisances() * static_cast<double>(slots_[c].measure->times().size()),
         sums.slope_square(), inliers, std::max(levels_.LeastVariance(c), cutoff_ > 0 ? 1.0 : 0.0)});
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

double Fit::Tolerance(bool rough) const {
  const double count = std::min(static_cast<double>(free_.size()), 100.0);
  return (rough ? 1 : options_.tolerance) * (penalties_.terms().empty() ? 1 : std::sqrt(count));
}

void Fit::Report(int iteration, double step, const Vector& x) {
  if (!options_.progress || !uncertainty_) return;
  options_.progress({.iteration = earlier_iterations_ + iteration,
                     .step = step,
                     .estimates = Estimates(x, *uncertainty_, penalties_.scalars()),
                     .cutoff = cutoff_});
}

namespace {

// The search counts the standard deviations of noise alone, which a model's error widens.
bool IsWithinModelError(double deviations, std::span<const ChannelOutcome> channels) {
  double ratio = HUGE_VAL;
  for (const ChannelOutcome& channel : channels)
    ratio = std::min(ratio, ModelErrorOf(channel).variance_ratio);
  return deviations < kRoundingDeviations * std::sqrt(1 + ratio);
}

}  // namespace

Outcome Fit::Finish(const SearchSummary& summary) {
  std::vector<ResidualReview> reviews;
  for (const ChannelSlot& slot : slots_) reviews.emplace_back(*slot.measure);
  Compare(
      summary.x, [&](size_t c, double time, const Residuals& residuals) { reviews[c].Add(time, residuals); },
      [&](Archive& archive) { archive(reviews); });

  const Uncertainty uncertainty = AcceptedUncertainty();
  const Index scalars = penalties_.scalars();
  const Vector slopes =
      basis_.columns.size() > 0 ? Vector(basis_.columns.diagonal().head(scalars)) : Vector::Ones(scalars);
  Outcome outcome{.stop = summary.stop,
                  .iterations = summary.iterations,
                  .estimates = Estimates(accepted_x_, uncertainty, accepted_x_.size()),
                  .covariance = slopes.asDiagonal() * uncertainty.covariance.topLeftCorner(scalars, scalars) *
                                slopes.asDiagonal(),
                  .correlation = uncertainty.Correlation().topLeftCorner(scalars, scalars),
                  .degrees_of_freedom = 0,
                  .deviance = levels_.Deviance(accepted_) +
                              PriorRows(accepted_x_, basis_.columns).rightCols(1).squaredNorm()};
  if (penalties_.terms().empty()) {
    outcome.hessian = uncertainty.Hessian();
    outcome.hessian.determinant /= std::pow(slopes.prod(), 2);
  }
  for (size_t c = 0; c < slots_.size(); ++c) {
    const ChannelSums& sums = accepted_[c];
    const double root_weight = std::sqrt(slots_[c].channel->weight), scatter = sums.Scatter() / root_weight;
    outcome.channels.push_back({slots_[c].experiment->name(), slots_[c].measure, slots_[c].channel,
                                root_weight * sums.noise(), std::lround(sums.outliers()), scatter,
                                reviews[c].Summary()});
    outcome.reduced_chi_square += sums.count() * scatter * scatter;
    outcome.degrees_of_freedom += uncertainty.degrees_of_freedom[c];
  }
  outcome.reduced_chi_square /= std::max(outcome.degrees_of_freedom, 1.0);
  if (summary.stop == Stop::kStalled && IsWithinModelError(summary.deviations, outcome.channels))
    outcome.stop = Stop::kRoundingLevel;
  if (!penalties_.terms().empty()) AddFields(uncertainty, outcome);
  outcome.model_runs = runs_.count();
  if (basis_.columns.size() == 0 && !options_.finite_differences) outcome.runs = runs_.Release();
  return outcome;
}

// A penalty fills in what no measure sees, and claims to know it. So a node's error bar is never less than
// that of a patch around it by the data alone.
void Fit::AddFields(const Uncertainty& uncertainty, Outcome& outcome) {
  constexpr double kPatch = 0.2;  // Of the mesh, along each axis.
  const Vector information = NodeInformation() / Variance(accepted_);
  for (const Penalties::Term& term : penalties_.terms()) {
    outcome.fields.push_back({term.field, static_cast<size_t>(term.first), term.weight,
                              uncertainty.degrees_of_freedom[slots_.size() + outcome.fields.size()]});
    for (Index node = 0; node < term.count; ++node) {
      Estimate& estimate = outcome.estimates[term.first + node];
      const double nodes =
          std::max(std::pow(kPatch, term.field->mesh.dimension) / term.roughness.masses()[node], 1.0);
      estimate = {*estimate.parameter, estimate.value,
                  std::max(estimate.std_dev, 1 / (nodes * std::sqrt(information[term.first + node])))};
    }
  }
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
  for (const ChannelSlot& slot : slots_) {
    const std::vector<double>& times = slot.measure->times();
    filters.emplace_back(slot.measure->is_field() ? 0
                                                  : cutoff_ * (times.back() - times.front()) /
                                                        static_cast<double>(times.size() - 1));
  }
  return filters;
}

bool Fit::Compare(const Vector& x, const Experiment::ResidualVisitor& visit,
                  const Checkpoints::Keeper& keep) {
  SetValues(x);
  std::vector<size_t> samples(slots_.size());
  std::vector<LowPass> filters = Filters();
  Residuals changed;
  const Experiment::ResidualVisitor changing = [&](size_t c, double time, const Residuals& residuals) {
    changed = residuals;
    if (!misfits_.empty()) changed.rows.col(0) -= misfits_[c][samples[c]++];
    filters[c].Filter(changed.rows.data(), changed.rows.cols());
    visit(c, time, changed);
  };
  const Vector sizes = Sizes(x);
  runs_.SetTolerances(tolerances_);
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
