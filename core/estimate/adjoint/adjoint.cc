#include "core/estimate/adjoint/adjoint.h"

#include <climits>

#include "core/estimate/adjoint/smoothing.h"
#include "core/optimize/lbfgs.h"
#include "core/optimize/search_space.h"

namespace matident {
namespace {

// The shapes of a field that a survey takes: on the way, and for its weight and its band.
constexpr Index kFewShapes = 6, kManyShapes = 48;

class AdjointSearch {
 public:
  AdjointSearch(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                const AdjointOptions& options)
      : options_(options),
        space_(parameters),
        fit_(experiments, parameters, {ValuesOf(parameters), space_.free()}, options.fit, options.bytes) {
    problem_.lower = space_.lower();
    problem_.upper = space_.upper();
    problem_.cost = [this](const Vector& z) { return fit_.Cost(space_.FreeValues(last_ = z)); };
    problem_.gradient = [this] {
      std::optional<Vector> gradient = fit_.Gradient();
      if (gradient) *gradient = gradient->cwiseProduct(space_.Slopes(last_));
      return gradient;
    };
  }

  std::optional<Outcome> Run() {
    if (options_.conjugate_gradients) fit_.FreezeWeights();
    const std::optional<SearchSummary> summary = fit_.Continue([&](const Vector& x, bool rough) {
      const Vector z =
          Vector::NullaryExpr(x.size(), [&](Index k) { return space_.parameter(k).ChangeTo(x[k]); });
      std::optional<SearchSummary> found =
          options_.conjugate_gradients ? ByConjugateGradients(z, rough) : ByLbfgs(z, rough);
      if (!found) return found;
      found->x = space_.FreeValues(found->x);
      spent_ += found->iterations;
      return found;
    });
    fit_.Release();
    if (!summary || (options_.conjugate_gradients && !fit_.Survey(summary->x, kManyShapes)))
      return std::nullopt;
    return fit_.Finish(*summary);
  }

 private:
  // The smoothing, the noise and the weights are renewed between ever longer descents. It ends on a fresh
  // survey.
  std::optional<SearchSummary> ByLbfgs(const Vector& start, bool rough) {
    constexpr int kRoughDescents = 5;
    SearchSummary whole{start};
    for (int descent = 0, length = 4; !rough || descent < kRoughDescents; ++descent, length += length / 2) {
      const Vector x = space_.FreeValues(whole.x);
      const std::optional<Linearization> survey = fit_.Survey(x, rough ? kFewShapes : kManyShapes);
      if (!survey) return std::nullopt;
      problem_.smooth = SmoothingOf(fit_, x, *survey);
      problem_.variance = survey->variance;
      const std::optional<SearchSummary> part =
          MinimizeByLbfgs(problem_, whole.x,
                          {std::min(length, options_.fit.max_iterations - spent_ - whole.iterations),
                           fit_.Tolerance(rough), [&](int iteration, const Vector& z, double step) {
                             fit_.Report(whole.iterations + iteration, step, space_.FreeValues(z));
                           }});
      if (!part) return std::nullopt;
      whole = {part->x, part->stop, whole.iterations + part->iterations};
      if (part->iterations == 0 || (rough && Converged(part->stop))) break;
    }
    return whole;
  }

  // Castello and Rochinha's: the step comes from the sensitivity along the direction, and the search ends at
  // the noise.
  std::optional<SearchSummary> ByConjugateGradients(const Vector& start, bool rough) {
    constexpr int kRoughIterations = 10;
    const int limit = std::min(rough ? kRoughIterations : INT_MAX, options_.fit.max_iterations - spent_);
    Vector masses = Vector::Ones(start.size());
    for (const Penalties::Term& term : fit_.penalties().terms())
      masses.segment(term.first, term.count) = term.roughness.masses();
    SearchSummary summary{start};
    std::optional<double> cost = problem_.cost(start);
    if (!cost) return std::nullopt;
    for (Vector direction = Vector::Zero(start.size()), last; rough || fit_.mean_square() > 1;
         ++summary.iterations) {
      if (summary.iterations >= limit) return summary;
      summary.stop = Stop::kStalled;
      const std::optional<Vector> gradient = problem_.gradient();
      if (!gradient) return summary;
      const Vector steepest = gradient->cwiseQuotient(masses);
      const double conjugation =
          last.size() == 0 ? 0 : steepest.dot(*gradient - last) / last.dot(last.cwiseQuotient(masses));
      direction = std::max(conjugation, 0.0) * direction - steepest;
      if (direction.dot(*gradient) >= 0) direction = -steepest;
      last = *gradient;

      FitBasis line{space_.Slopes(summary.x).cwiseProduct(direction)};
      line.blocks.assign(fit_.penalties().terms().size(), {0, 1});
      fit_.SetBasis(std::move(line));
      const std::optional<Linearization> along = fit_.Evaluate(space_.FreeValues(summary.x));
      if (!along) return summary;
      fit_.Accept();
      fit_.Report(summary.iterations, std::abs(along->projected[0]), space_.FreeValues(summary.x));
      if (!SearchLine(problem_, *gradient, -along->projected[0] / along->factor(0, 0) * direction, summary.x,
                      *cost))
        return summary;
      summary.stop = Stop::kIterationLimit;
    }
    summary.stop = Stop::kNoiseLevel;
    return summary;
  }

  AdjointOptions options_;
  SearchSpace space_;
  AdjointFit fit_;
  DescentProblem problem_;
  Vector last_;  // Where the cost was taken.
  int spent_ = 0;
};

}  // namespace

std::optional<Outcome> FitByAdjoint(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                                    const AdjointOptions& options) {
  return AdjointSearch(experiments, parameters, options).Run();
}

}  // namespace matident
