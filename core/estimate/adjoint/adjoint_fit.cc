#include "core/estimate/adjoint/adjoint_fit.h"

#include <utility>

#include "core/base/normal_noise.h"

namespace matident {

AdjointFit::AdjointFit(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                       const FitStart& start, const AdjointOptions& options)
    : Fit(experiments, parameters, start, options.fit),
      bytes_(options.bytes / static_cast<double>(experiments.size())),
      max_revisions_(options.max_revisions),
      probes_(options.probes),
      seeds_(experiments.size()) {
  accuracy_.Set({});
}

bool AdjointFit::Record(const Vector& x, const SlopeRule& slope_of) {
  SetValues(x);
  const std::vector<Weight> weights = levels_.Weights();
  std::vector<LowPass> filters = Filters(), backward = filters;
  std::vector<Residuals> residuals(channels_.size());
  std::vector<Vector> slopes(channels_.size());
  size_t next_channel = 0;
  for (size_t e = 0; WholeRun & run : runs_.runs()) {
    const auto& measures = run.experiment().measures();
    std::vector<Matrix>& seeds = seeds_[e++];
    seeds.resize(measures.size());
    std::vector<size_t> firsts;
    for (const auto& measure : measures)
      firsts.push_back(std::exchange(next_channel, next_channel + measure->channels().size()));
    run.experiment().stepper().SetTolerances(accuracy_.wanted());
    const bool solved = run.Record(values_, bytes_, [&](size_t m, size_t sample, const RowMatrix& selected) {
      const Measure& measure = *measures[m];
      const size_t first = firsts[m], count = measure.channels().size();
      measure.Compare(sample, selected, std::span(weights).subspan(first, count),
                      std::span(residuals).subspan(first, count));
      for (size_t c = first; c < first + count; ++c) {
        filters[c].Filter(residuals[c].rows.data(), 1);
        slopes[c].resize(residuals[c].rows.rows());
        for (Index i = 0; i < slopes[c].size(); ++i) {
          const double weight = 1 / (weights[c].noise * residuals[c].spread[i]);
          slopes[c][i] = weight * slope_of(c, weight * residuals[c].rows(i, 0));
        }
      }
      seeds[m].resize(selected.rows(), std::ssize(measure.times()));
      measure.TransposeCompare(sample, selected, std::span(residuals).subspan(first, count),
                               std::span(slopes).subspan(first, count),
                               seeds[m].col(static_cast<Index>(sample)));
    });
    if (!solved) return false;
    // Run backward in time, the filter is its own transpose.
    for (size_t m = 0; m < measures.size(); ++m) {
      for (Index sample = seeds[m].cols(); cutoff_ > 0 && sample-- > 0;)
        backward[firsts[m]].Filter(&seeds[m](0, sample), 1);
    }
  }
  return true;
}

std::optional<Vector> AdjointFit::Reverse() {
  Vector gradient = Vector::Zero(std::ssize(free_));
  for (size_t e = 0; WholeRun & run : runs_.runs()) {
    const std::optional<Vector> part = run.Reverse(free_, seeds_[e++]);
    if (!part) return std::nullopt;
    gradient += (*part)(free_);
  }
  return gradient.allFinite() ? std::optional(gradient) : std::nullopt;
}

std::optional<double> AdjointFit::Cost(const Vector& x) {
  double cost = 0, count = 0;
  const SlopeRule slope = [&](size_t c, double residual) {
    cost += levels_.loss(c).Cost(residual);
    count += 1;
    return levels_.loss(c).Slope(residual);
  };
  SetValues(x_ = x);
  bool solved = false;
  options_.checkpoints->Step(
      !runs_.Repeats(values_, free_), [&] { solved = Record(x, slope); },
      [&](Archive& archive) { archive(solved, cost, count, runs_); });
  if (!solved || !std::isfinite(cost)) return std::nullopt;
  mean_square_ = 2 * cost / count;
  return cost + PriorRows(x, {}).rightCols(1).squaredNorm() / 2 + penalties_.Cost(x);
}

std::optional<Vector> AdjointFit::Gradient() {
  Vector gradient;
  options_.checkpoints->Step(
      false, [&] { gradient = Reverse().value_or(Vector()); }, [&](Archive& archive) { archive(gradient); });
  if (gradient.size() == 0) return std::nullopt;
  const Matrix prior = PriorRows(x_, {});
  return gradient + prior.leftCols(x_.size()).transpose() * prior.col(x_.size()) + penalties_.Gradient(x_);
}

std::optional<Linearization> AdjointFit::LinearizeInModes(const Vector& x, Index modes) {
  SetBasis(penalties_.SmoothestModes(x, modes));
  for (int revision = 0;; ++revision) {
    std::optional<Linearization> model = Evaluate(x);
    if (!model || !model->factor.allFinite()) return std::nullopt;
    if (!Accept() || revision == max_revisions_) return model;
  }
}

void AdjointFit::FreezeWeights() {
  levels_.AssumeWhite(channels_);
  penalties_.Drop();
  estimates_weights_ = false;
}

Vector AdjointFit::NodeInformation() {
  NormalNoise random(0);
  Vector squares = Vector::Zero(std::ssize(free_));
  for (int probe = 0; probe < probes_; ++probe) {
    if (!Record(accepted_x_, [&](size_t /*channel*/, double /*residual*/) { return random(); })) continue;
    if (const std::optional<Vector> gradient = Reverse()) squares += gradient->cwiseAbs2() / probes_;
  }
  return squares;
}

}  // namespace matident
