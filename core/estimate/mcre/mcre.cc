#include "core/estimate/mcre/mcre.h"

#include "core/estimate/residuals/model_error.h"
#include "core/optimize/dense.h"
#include "core/optimize/trust_region.h"

namespace matident {
namespace {

// Beside the largest eigenvalue of the Hessian, or beside the cost, less than this is rounding error.
constexpr double kOuterRounding = 1e-12;

class OuterProblem final : public LeastSquaresProblem {
 public:
  OuterProblem(std::span<const std::unique_ptr<InnerProblem>> problems, std::span<const Parameter> parameters,
               const McreOptions& options)
      : problems_(problems), parameters_(parameters), free_(FreeOf(parameters)), options_(options) {}

  std::optional<Linearization> Evaluate(const Vector& x) override {
    evaluated_tolerance_ = tolerance_;
    solved_tolerance_ = std::min(tolerance_, within_step_);
    std::optional<InnerMinimum> minimum;
    options_.checkpoints->Step(
        true, [&] { minimum = Solve(x, solved_tolerance_); },
        [&](Archive& archive) {
          bool solved = minimum.has_value();
          archive(solved, solves_, solved_);
          for (const auto& problem : problems_) archive(*problem);
          if (solved) archive(minimum ? *minimum : minimum.emplace(x.size()));
        });
    if (!minimum) return std::nullopt;
    // The root of the Hessian, in the parameters' own sizes so that none is lost in rounding.
    const Vector sizes = Vector::NullaryExpr(
        x.size(), [&](Index k) { return std::max(std::abs(x[k]), parameters_[free_[k]].info.typical); });
    const Svd svd(sizes.asDiagonal() * minimum->hessian * sizes.asDiagonal());
    const Eigen::ArrayXd roots =
        (svd.values.array() > kOuterRounding * svd.values[0]).select(svd.values.cwiseSqrt(), 0);
    Linearization model{
        .cost = minimum->law_term + minimum->measurement_term,
        .factor = roots.matrix().asDiagonal() * svd.v.transpose() * sizes.cwiseInverse().asDiagonal(),
        .projected = (roots > 0).select(
            (svd.v.transpose() * sizes.cwiseProduct(minimum->gradient)).array() / roots, 0)};

    // The weights are not those of the noise, so the covariance is the sandwich H^-1 cov(gradient) H^-1.
    evaluated_.emplace(std::array{Information::OfPrior(model.factor)}, sizes);
    Matrix& covariance = evaluated_->covariance;
    const Matrix& inverse = inverse_hessian_ = covariance.array().isFinite().select(covariance, 0);
    const Matrix spread = minimum->gradient_covariance + minimum->load_covariance;
    covariance = covariance.array().isFinite().select(inverse * spread * inverse, covariance);
    const double noise =
        std::max((inverse * spread).trace() / static_cast<double>(x.size()), kOuterRounding * model.cost);
    // Steps far inside the model's error are not worth taking, and LATIN could not tell them apart.
    model.variance = std::max(noise, 2 * minimum->excess_cost / kIndependentErrors);
    noise_deviations_ = std::sqrt(model.variance / noise);
    noise_step_ = std::sqrt(noise);
    const bool is_held = options_.hidden_step > 0 && minimum->unresolved <= options_.most_unresolved;
    const double held_at = is_held ? minimum->unresolved / std::sqrt(model.variance) : 0;
    model.kink_deviations = std::max(options_.hidden_step, held_at);
    model.blurred_deviations = std::min(options_.hidden_step, held_at);
    return model;
  }

  bool Accept() override {
    accepted_ = evaluated_;
    if (!solved_.hasNaN()) accepted_tolerance_ = evaluated_tolerance_;
    // The cost is renewed only at an iterate that was taken as near, however finely it was solved.
    iterate_tolerance_ = is_near() ? solved_tolerance_ : evaluated_tolerance_;
    bool changed = false;
    for (const auto& problem : problems_) changed = problem->Renew(is_near()) || changed;
    return changed;
  }

  void BeginNearMinimum() { tolerance_ = options_.finest_inner; }

  // Far from the minimum, the inner problems need only stay well inside the step.
  bool AdaptAccuracy(double deviations) override {
    const auto suiting = [&](double step) {
      const double near =
          std::clamp(options_.inner_factor * step * step, options_.finest_inner, options_.loosest_inner);
      const double far = std::min(options_.far_fraction * step * noise_step_, options_.far_tolerance);
      return far > options_.loosest_inner ? far : near;
    };
    tolerance_ = suiting(noise_deviations_ * deviations / options_.expected_contraction);
    const double trial = noise_step_ * noise_deviations_ * deviations / options_.expected_contraction;
    if (options_.far_tolerance > 0)
      within_step_ = std::max(options_.far_fraction * trial, options_.finest_inner);
    return iterate_tolerance_ > options_.inner_margin * suiting(noise_deviations_ * deviations);
  }

  std::vector<Estimate> Estimates(const Vector& x) const {
    std::vector<Estimate> estimates;
    for (Index k = 0; k < x.size(); ++k)
      estimates.emplace_back(parameters_[free_[k]], x[k],
                             accepted_ ? accepted_->StandardDeviations()[k] : HUGE_VAL);
    return estimates;
  }

  std::optional<Outcome> Finish(SearchSummary summary) {
    const auto solves_within = [&](double tolerance) {
      tolerance_ = tolerance;
      within_step_ = HUGE_VAL;
      return solved_ == summary.x || Evaluate(summary.x);
    };
    // The search may have asked for a finer solution than LATIN finds, and ended well on the one that it had.
    if (!solves_within(tolerance_) && !solves_within(accepted_tolerance_)) {
      summary.stop = Stop::kStalled;
      // Any fields will do, to show where it stopped.
      if (!solves_within(HUGE_VAL)) return std::nullopt;
    }
    accepted_ = evaluated_;
    if (!accepted_ || !last_) return std::nullopt;
    // Where the search is stuck, the curvature says nothing of the error.
    if (summary.stop == Stop::kStalled) accepted_->covariance.diagonal().setConstant(HUGE_VAL);
    Outcome outcome{.stop = summary.stop,
                    .iterations = summary.iterations,
                    .estimates = Estimates(summary.x),
                    .covariance = accepted_->covariance,
                    .correlation = accepted_->Correlation(),
                    .hessian = accepted_->Hessian()};
    McreDetails details;
    for (const auto& problem : problems_)
      details.reconstructions.push_back(problem->Describe(outcome.channels));
    double count = 0;
    for (const ChannelOutcome& channel : outcome.channels) {
      outcome.reduced_chi_square +=
          static_cast<double>(channel.channel->used) * channel.scatter * channel.scatter;
      count += static_cast<double>(channel.channel->used);
    }
    outcome.reduced_chi_square /= count;
    details.model_error_covariance = ModelErrorCovariance(details.reconstructions);
    const InnerMinimum best = *last_;
    for (Index k = 0; k < summary.x.size() && summary.stop != Stop::kStalled; ++k)
      details.curves.push_back(CurveOf(summary.x, k, outcome.estimates[k].std_dev, best));
    if (Converged(summary.stop) && !best.load_covariance.isZero(0)) {
      // The budget lists the loads' noise by itself.
      details.load_covariance = inverse_hessian_ * best.load_covariance * inverse_hessian_;
      outcome.covariance -= details.load_covariance;
      for (Index k = 0; k < summary.x.size(); ++k)
        outcome.estimates[k].SetDeviation(std::sqrt(outcome.covariance(k, k)));
    }
    outcome.model_runs = solves_;
    outcome.details = std::move(details);
    return outcome;
  }

 private:
  bool is_near() const { return evaluated_tolerance_ < options_.loosest_inner; }

  // A step that raises the cost by one independent error's part of what is beyond the noise cannot be ruled
  // out:
  //
  //     covariance = 2 excess / independent errors * Hessian^-1
  Matrix ModelErrorCovariance(std::span<const Reconstruction> reconstructions) const {
    double excess = 0, errors = 0;
    for (const Reconstruction& found : reconstructions) {
      excess += found.excess_cost;
      errors += found.excess_cost > 0 ? kIndependentErrors : 0;
    }
    return excess > 0 ? Matrix(2 * excess / errors * inverse_hessian_) : Matrix();
  }

  // `solve` is InnerProblem's Solve or Probe.
  template <typename Member>
  std::optional<InnerMinimum> SumOverExperiments(Member solve, const Vector& x, double tolerance) {
    ++solves_;
    solved_ = Vector::Constant(x.size(), NAN);
    std::vector<double> values = ValuesOf(parameters_);
    for (Index k = 0; k < x.size(); ++k) values[free_[k]] = x[k];
    InnerMinimum sum(x.size());
    for (const auto& problem : problems_) {
      const std::optional<InnerMinimum> part = ((*problem).*solve)(values, free_, tolerance);
      if (!part) return std::nullopt;
      sum.law_term += part->law_term;
      sum.measurement_term += part->measurement_term;
      sum.excess_cost += part->excess_cost;
      sum.unresolved = std::hypot(sum.unresolved, part->unresolved);
      sum.gradient += part->gradient;
      sum.hessian += part->hessian;
      sum.load_covariance += part->load_covariance;
      sum.gradient_covariance += part->gradient_covariance;
    }
    return sum;
  }

  std::optional<InnerMinimum> Solve(const Vector& x, double tolerance) {
    const std::optional<InnerMinimum> sum = SumOverExperiments(&InnerProblem::Solve, x, tolerance);
    if (!sum) return std::nullopt;
    solved_ = x;
    return last_ = sum;
  }

  // The two terms of the least cost along parameter k, with the others at their estimates.
  IdentificationCurve CurveOf(const Vector& x, Index k, double deviation, const InnerMinimum& best) {
    const int points = options_.curve_points;
    const Parameter& p = parameters_[free_[k]];
    const double size = p.SlopeAt(x[k]);
    const double reach = std::clamp(options_.curve_deviations * deviation / size, options_.least_curve_reach,
                                    options_.most_curve_reach);
    IdentificationCurve curve;
    for (int i = -points; i <= points; ++i) {
      Vector moved = x;
      moved[k] = p.logarithmic() ? x[k] * std::exp(reach * i / points) : x[k] + size * reach * i / points;
      if (i != 0 && (moved[k] < p.lower || moved[k] > p.upper)) continue;
      const std::optional<InnerMinimum> there =
          i == 0 ? best : SumOverExperiments(&InnerProblem::Probe, moved, options_.loosest_inner);
      if (!there) continue;
      curve.values.push_back(moved[k]);
      curve.law_terms.push_back(there->law_term);
      curve.measurement_terms.push_back(there->measurement_term);
    }
    return curve;
  }

  std::span<const std::unique_ptr<InnerProblem>> problems_;
  std::span<const Parameter> parameters_;
  std::vector<int> free_;
  const McreOptions& options_;
  std::optional<Uncertainty> evaluated_, accepted_;
  Vector solved_;  // Where the inner problems stand.
  std::optional<InnerMinimum> last_;
  Matrix inverse_hessian_;  // Where it was evaluated last.
  int solves_ = 0;
  double noise_deviations_ = 1;    // The deviations of noise alone in one of those that the search counts.
  double noise_step_ = 0;          // One deviation of noise in the cost's own norm.
  double within_step_ = HUGE_VAL;  // The tolerance that the next trial of a coarse problem needs at least.
  double tolerance_ = std::max(options_.loosest_inner, options_.far_tolerance);
  double evaluated_tolerance_ = tolerance_, accepted_tolerance_ = tolerance_;
  double solved_tolerance_ = tolerance_;   // The last one, where `within_step_` has made it finer.
  double iterate_tolerance_ = tolerance_;  // The rejected trials since then may have been solved more finely.
};

}  // namespace

McreOptions McreOptionsFor(std::span<const std::unique_ptr<InnerProblem>> problems) {
  McreOptions options;
  for (const auto& problem : problems) {
    const Coarseness coarseness = problem->coarseness();
    options.far_tolerance = std::max(options.far_tolerance, coarseness.far_tolerance);
    options.tolerance = std::max(options.tolerance, coarseness.last_step);
    options.hidden_step = std::max(options.hidden_step, coarseness.hidden_step);
  }
  return options;
}

std::optional<Outcome> FitByMcre(std::span<const std::unique_ptr<InnerProblem>> problems,
                                 std::span<const Parameter> parameters, const McreOptions& options) {
  std::vector<Variable> variables;
  for (const int i : FreeOf(parameters)) variables.push_back(VariableOf(parameters[i], parameters[i].value));
  int earlier_iterations = 0;
  const auto search = [&](OuterProblem& outer, double tolerance) {
    const auto report = [&](int iteration, const Vector& x, double step) {
      if (options.progress)
        options.progress(
            {.iteration = earlier_iterations + iteration, .step = step, .estimates = outer.Estimates(x)});
    };
    return Minimize(outer, variables, {options.max_iterations, tolerance, report}, options.trust_region);
  };
  OuterProblem outer(problems, parameters, options);
  if (std::ranges::any_of(problems, &InnerProblem::preliminary)) {
    OuterProblem first(problems, parameters, options);
    const std::optional<SearchSummary> found = search(first, options.preliminary_tolerance);
    if (!found) return std::nullopt;
    earlier_iterations = found->iterations;
    for (Index k = 0; Variable & variable : variables) variable.start = found->x[k++];
    for (const auto& problem : problems) problem->Refine();
    outer.BeginNearMinimum();
  }
  std::optional<SearchSummary> summary = search(outer, options.tolerance);
  if (!summary) return std::nullopt;
  summary->iterations += earlier_iterations;
  return outer.Finish(*summary);
}

}  // namespace matident
