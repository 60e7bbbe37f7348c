#include "core/estimate/adjoint/adjoint.h"

#include <climits>

#include "core/estimate/adjoint/preconditioner.h"
#include "core/optimize/lbfgs.h"
#include "core/optimize/search_space.h"

namespace matident {
namespace {

class AdjointSearch {
 public:
  AdjointSearch(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                const AdjointOptions& options)
      : options_(options),
        space_(parameters),
        fit_(experiments, parameters, {ValuesOf(parameters), space_.free()}, options) {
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
    const std::optional<SearchSummary> summary = fit_.Solve([&](const Vector& x, bool preliminary) {
      const Vector z =
          Vector::NullaryExpr(x.size(), [&](Index k) { return space_.parameter(k).ChangeTo(x[k]); });
      std::optional<SearchSummary> found =
          options_.conjugate_gradients ? ByConjugateGradients(z, preliminary) : ByLbfgs(z, preliminary);
      if (!found) return found;
      found->x = space_.FreeValues(found->x);
      iterations_ += found->iterations;
      return found;
    });
    fit_.ThawWeights();
    if (!summary || (options_.conjugate_gradients && !fit_.LinearizeInModes(summary->x, options_.modes)))
      return std::nullopt;
    return fit_.Finish(*summary);
  }

 private:
  // The preconditioner, the noise and the weights are renewed between ever longer cycles. It ends on a fresh
  // linearisation.
  std::optional<SearchSummary> ByLbfgs(const Vector& start, bool preliminary) {
    SearchSummary whole{start};
    for (int cycle = 0, length = options_.first_cycle; !preliminary || cycle < options_.preliminary_cycles;
         ++cycle, length += length / 2) {
      const Vector x = space_.FreeValues(whole.x);
      const std::optional<Linearization> model =
          fit_.LinearizeInModes(x, preliminary ? options_.preliminary_modes : options_.modes);
      if (!model) return std::nullopt;
      problem_.precondition = MakePreconditioner(fit_, x, *model, options_.preconditioner);
      problem_.variance = model->variance;
      const std::optional<SearchSummary> part =
          MinimizeByLbfgs(problem_, whole.x,
                          {std::min(length, options_.fit.max_iterations - iterations_ - whole.iterations),
                           fit_.Tolerance(preliminary),
                           [&](int iteration, const Vector& z, double step) {
                             fit_.Report(whole.iterations + iteration, step, space_.FreeValues(z));
                           }},
                          options_.lbfgs);
      if (!part) return std::nullopt;
      whole = {part->x, part->stop, whole.iterations + part->iterations};
      if (part->iterations == 0 || (preliminary && Converged(part->stop))) break;
    }
    return whole;
  }

  // Castello and Rochinha's search: conjugate gradients after Polak and Ribière, in the metric of the nodes'
  // masses M. With the gradient g, and the residuals r with their sensitivity J d along the direction:
  //
  //     d = -M^-1 g + beta d_last,     beta = g' M^-1 (g - g_last) / (g_last' M^-1 g_last)
  //     step length = -r . J d / |J d|^2
  //
  // It ends by the discrepancy principle, once the residuals are no larger than the noise.
  std::optional<SearchSummary> ByConjugateGradients(const Vector& start, bool preliminary) {
    const int limit = std::min(preliminary ? options_.fit.preliminary_iterations : INT_MAX,
                               options_.fit.max_iterations - iterations_);
    Vector masses = Vector::Ones(start.size());
    for (const Penalties::Term& term : fit_.penalties().terms())
      masses.segment(term.first, term.count) = term.roughness.masses();
    SearchSummary summary{start};
    std::optional<double> cost = problem_.cost(start);
    if (!cost) return std::nullopt;
    for (Vector direction = Vector::Zero(start.size()), last; preliminary || fit_.mean_square() > 1;
         ++summary.iterations) {
      if (summary.iterations >= limit) return summary;
      summary.stop = Stop::kStalled;
      const std::optional<Vector> gradient = problem_.gradient();
      if (!gradient) return summary;
      const Vector steepest = gradient->cwiseQuotient(masses);
      const double beta =
          last.size() == 0 ? 0 : steepest.dot(*gradient - last) / last.dot(last.cwiseQuotient(masses));
      direction = std::max(beta, 0.0) * direction - steepest;
      if (direction.dot(*gradient) >= 0) direction = -steepest;
      last = *gradient;

      FitBasis line{space_.Slopes(summary.x).cwiseProduct(direction)};
      line.blocks.assign(fit_.penalties().terms().size(), {0, 1});
      fit_.SetBasis(std::move(line));
      const std::optional<Linearization> along = fit_.Evaluate(space_.FreeValues(summary.x));
      if (!along) return summary;
      fit_.Accept();
      fit_.Report(summary.iterations, std::abs(along->projected[0]), space_.FreeValues(summary.x));
      const double step_length = -along->projected[0] / along->factor(0, 0);
      if (!SearchLine(problem_, *gradient, step_length * direction, summary.x, *cost,
                      options_.lbfgs.line_search))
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
  int iterations_ = 0;
};

}  // namespace

std::optional<Outcome> FitByAdjoint(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                                    const AdjointOptions& options) {
  return AdjointSearch(experiments, parameters, options).Run();
}

}  // namespace matident
