#include "core/estimate/error_bars/linearized.h"

#include <utility>

#include "core/base/robust.h"
#include "core/measure/huber.h"
#include "core/optimize/dense.h"

namespace matident {
namespace {

// Newton's method need only end far inside the loads' disturbance, whose effect is wanted to a digit or two.
Stepper::Tolerances LoosenedFor(std::span<const Signal> loads, const Stepper::Tolerances& usual) {
  constexpr double kOverDisturbance = 3e-3, kLoosest = 1e-5, kOfSensitivity = 2e-2;
  std::vector<double> sizes;
  for (const Signal& load : loads) {
    sizes.push_back(load.RelativeDisturbance());
    for (const Signal& variant : load.variants()) sizes.push_back(variant.RelativeDisturbance());
  }
  std::erase(sizes, 0);
  if (sizes.empty()) return usual;
  return {std::max(usual.residual, std::min(kOverDisturbance * Median(sizes), kLoosest)), kOfSensitivity};
}

}  // namespace

Linearized::Linearized(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                       Outcome& outcome)
    : experiments_(experiments),
      parameters_(parameters),
      values_(outcome.Values(parameters)),
      free_(FreeOf(parameters)),
      runs_(std::move(outcome.runs)),
      observations_(std::exchange(outcome.observations, {})) {
  observations_.resize(experiments.size());
  for (const ChannelOutcome& channel : outcome.channels)
    weights_.push_back(channel.channel->WeightFor(channel.noise));
  if (runs_) return;
  runs_ = std::make_shared<std::vector<WholeRun>>();
  for (Experiment& experiment : experiments) {
    experiment.stepper().SetTolerances({});
    runs_->emplace_back(experiment, kReplayMemory / experiments.size());
  }
}

bool Linearized::Observe(size_t experiment, const Experiment::Visitor& visit) {
  WholeRun& run = (*runs_)[experiment];
  if (run.count() > 0 || observations_[experiment].empty()) return run.Run(values_, free_, visit);
  for (const auto& [measure, sample, selected] : observations_[experiment]) visit(measure, sample, selected);
  return true;
}

bool Linearized::Visit(std::span<const OtherRun> others, const std::function<void(const Sample&)>& visit) {
  const bool first_visit = factor_.size() == 0;
  RowReducer stacked(size());
  RowMatrix wide;
  std::vector<Residuals> residuals(weights_.size());
  std::vector<RowMatrix> weighted(weights_.size());
  for (size_t e = 0, next = 0; e < experiments_.size(); ++e) {
    std::vector<size_t> firsts;
    for (const auto& measure : experiments_[e].measures())
      firsts.push_back(std::exchange(next, next + measure->channels().size()));
    const auto compare = [&](size_t m, size_t sample, const RowMatrix& selected) {
      const Measure& measure = *experiments_[e].measures()[m];
      const size_t first = firsts[m], count = measure.channels().size();
      wide.setZero(selected.rows(), 1 + size() + std::ssize(others));
      wide.leftCols(1 + size()) = selected.leftCols(1 + size());
      for (Index k = 1 + size(); const OtherRun& other : others) {
        if (m < other[e].size() && other[e][m].size() > 0 &&
            !std::isnan(other[e][m](0, static_cast<Index>(sample))))
          wide.col(k) = other[e][m].col(static_cast<Index>(sample)) - selected.col(0);
        ++k;
      }
      measure.Compare(sample, wide, std::span(weights_).subspan(first, count),
                      std::span(residuals).subspan(first, count));
      for (size_t c = first; c < first + count; ++c) {
        const Huber loss{weights_[c].huber};
        RowMatrix& rows = weighted[c] =
            (weights_[c].noise * residuals[c].spread).cwiseInverse().asDiagonal() * residuals[c].rows;
        for (Index i = 0; i < rows.rows(); ++i) {
          if (loss.Beyond(rows(i, 0)))
            rows.row(i) = loss.Slope(rows(i, 0)) * Vector::Unit(rows.cols(), 0).transpose();
          if (first_visit) stacked.NextRow() = rows.row(i).segment(1, size());
        }
      }
      visit({measure, sample, first, wide, std::span(residuals).subspan(first, count),
             std::span(weighted).subspan(first, count)});
    };
    if (!Observe(e, compare)) return false;
  }
  if (!first_visit) return true;
  for (Index k = 0; k < size(); ++k)
    stacked.NextRow() =
        Vector::Unit(size(), k).transpose() / parameters_[free_[k]].prior_std_dev.value_or(HUGE_VAL);
  factor_ = stacked.Triangle();
  return true;
}

bool Linearized::Repeats() const {
  for (size_t e = 0; const WholeRun& run : *runs_) {
    const bool handed_over = !observations_[e++].empty() && run.count() == 0;
    if (!handed_over && !run.Holds(values_, free_)) return false;
  }
  return true;
}

bool Linearized::HasSteps() const {
  return std::ranges::all_of(*runs_, [](const WholeRun& run) { return run.count() > 0; });
}

std::optional<std::vector<Matrix>> Linearized::Samples(size_t experiment) {
  std::vector<Matrix> samples;
  const bool solved = Observe(experiment, Collecting(experiments_[experiment], samples));
  return solved ? std::optional(std::move(samples)) : std::nullopt;
}

bool Linearized::UnderDisturbance(size_t experiment, const std::function<void(std::span<Signal>)>& disturb,
                                  const std::function<bool(WholeRun&)>& run) {
  WholeRun& own = (*runs_)[experiment];
  // The first run chooses the time steps.
  if (own.count() == 0 && !own.Run(values_, free_, [](size_t, size_t, const RowMatrix&) {})) return false;
  const std::span<Signal> loads = experiments_[experiment].model().loads();
  disturb(loads);
  Stepper& stepper = experiments_[experiment].stepper();
  const Stepper::Tolerances usual = stepper.tolerances();
  if (stepper.Iterates()) stepper.SetTolerances(LoosenedFor(loads, usual));
  const bool solved = run(own);
  stepper.SetTolerances(usual);
  for (Signal& load : loads) load.Restore();
  return solved;
}

std::optional<std::vector<Matrix>> Linearized::RunDisturbed(
    size_t experiment, const std::function<void(std::span<Signal>)>& disturb,
    std::span<const double> values) {
  std::vector<Matrix> samples;
  const bool solved = UnderDisturbance(experiment, disturb, [&](WholeRun& run) {
    return run.RunAside(values.empty() ? values_ : values, Collecting(experiments_[experiment], samples));
  });
  return solved ? std::optional(std::move(samples)) : std::nullopt;
}

std::vector<std::vector<Matrix>> Linearized::RunVariants(size_t experiment, int variants,
                                                         const std::function<void(std::span<Signal>)>& add) {
  std::vector<std::vector<Matrix>> samples(variants);
  std::vector<Experiment::Visitor> collectors;
  for (std::vector<Matrix>& own : samples) collectors.push_back(Collecting(experiments_[experiment], own));
  const Experiment::Visitor visit = [&](size_t m, size_t sample, const RowMatrix& selected) {
    for (int k = 0; k < variants; ++k) collectors[k](m, sample, selected.col(0) + selected.col(1 + k));
  };
  const auto run = [&](WholeRun& own) { return own.RunAside(values_, visit, variants); };
  if (!UnderDisturbance(experiment, add, run)) samples.clear();
  return samples;
}

std::optional<double> Linearized::LargestInternal() const {
  double largest = 0;
  for (const WholeRun& run : *runs_) {
    if (!run.Holds(values_, free_)) return std::nullopt;
    largest = std::max(largest, run.largest_internal());
  }
  return largest;
}

Uncertainty Linearized::Textbook() const {
  const Vector sizes = Vector::NullaryExpr(size(), [&](Index k) {
    return std::max(std::abs(values_[free_[k]]), parameters_[free_[k]].info.typical);
  });
  return {std::array{Information::OfPrior(factor_)}, sizes};
}

Matrix Linearized::InverseHessian() const {
  const Matrix inverse = Textbook().covariance;
  return inverse.array().isFinite().select(inverse, 0);
}

Experiment::Visitor Collecting(const Experiment& experiment, std::vector<Matrix>& samples) {
  samples.resize(experiment.measures().size());
  return [&](size_t m, size_t sample, const RowMatrix& selected) {
    samples[m].resize(selected.rows(), std::ssize(experiment.measures()[m]->times()));
    samples[m].col(static_cast<Index>(sample)) = selected.col(0);
  };
}

}  // namespace matident
