#include "core/estimate/least_squares/procedure.h"

#include <algorithm>
#include <numeric>

#include "core/base/normal_noise.h"

namespace matident {
namespace {

// The value at `fraction` of the range that starts are drawn from. That lies between the bounds if there are
// two, and otherwise around the job's start.
double StartAt(const Parameter& p, double fraction, const ProcedureOptions& options) {
  double low = p.lower, high = p.upper;
  const bool bounded = std::isfinite(p.upper) && p.lower > (p.logarithmic() ? 0 : -HUGE_VAL);
  if (!bounded) {
    const double reach = options.start_sizes * std::max(std::abs(p.value), p.info.typical);
    low = std::max(low, p.logarithmic() ? p.value / options.start_factor : p.value - reach);
    high = std::min(high, p.logarithmic() ? p.value * options.start_factor : p.value + reach);
  }
  return p.logarithmic() ? low * std::pow(high / low, fraction) : low + fraction * (high - low);
}

// The job's own, then a Latin hypercube: each parameter visits each part of its range once.
std::vector<std::vector<double>> DrawStarts(std::span<const Parameter> parameters, int count, uint32_t seed,
                                            const ProcedureOptions& options) {
  std::vector<std::vector<double>> starts(count, ValuesOf(parameters));
  NormalNoise random(seed);
  for (const int i : FreeOf(parameters)) {
    std::vector<std::pair<double, int>> parts;
    for (int part = 0; part + 1 < count; ++part) parts.emplace_back(random.Uniform(), part);
    std::ranges::sort(parts);
    for (int s = 1; s < count; ++s)
      starts[s][i] = StartAt(parameters[i], (parts[s - 1].second + random.Uniform()) / (count - 1), options);
  }
  return starts;
}

std::optional<Outcome> FitInStages(std::span<const FitStage> stages, std::span<const Parameter> parameters,
                                   std::vector<double> values, FitOptions options) {
  const ProgressCallback report = options.progress;
  std::optional<Outcome> outcome;
  std::vector<StageOutcome> earlier;
  int runs = 0;
  for (const FitStage& stage : stages) {
    if (outcome)
      earlier.push_back(
          {Converged(outcome->stop), outcome->iterations, outcome->RSquared(), outcome->estimates});
    if (report && stages.size() > 1) {
      options.progress = [&](Progress progress) {
        progress.stage = 1 + static_cast<int>(earlier.size());
        report(progress);
      };
    }
    outcome = FitLeastSquares(stage.experiments, parameters, {values, stage.free}, options, stage.rough);
    if (!outcome) return std::nullopt;
    // A parameter that this stage says nothing of may have drifted anywhere, which is no start for the next.
    for (size_t k = 0; k < stage.free.size(); ++k) {
      const Estimate& estimate = outcome->estimates[k];
      if (!estimate.parameter->logarithmic() ||
          estimate.std_dev < options.procedure.handed_on_deviation * estimate.value)
        values[stage.free[k]] = estimate.value;
    }
    runs += outcome->model_runs;
    outcome->model_runs = runs;
    outcome->details = LeastSquaresDetails{.stages = earlier};
  }
  return outcome;
}

// The 95 % point of chi-square, after Wilson and Hilferty.
double ChiSquareLimit(double freedom) {
  constexpr double kNormalQuantile = 1.644854;
  const double variance = 2 / (9 * freedom);
  return freedom * std::pow(1 - variance + kNormalQuantile * std::sqrt(variance), 3);
}

bool SameMinimum(std::span<const Estimate> a, std::span<const Estimate> b, double deviations) {
  return std::ranges::all_of(
             a, [&](const Estimate& estimate) { return HasCounterpart(estimate, b, deviations); }) &&
         std::ranges::all_of(
             b, [&](const Estimate& estimate) { return HasCounterpart(estimate, a, deviations); });
}

}  // namespace

std::optional<Outcome> RunProcedure(const FitProcedure& procedure, std::span<const Parameter> parameters,
                                    const FitOptions& options) {
  // A search that has not converged counts only if it fits clearly better than all that have.
  const double limit = ChiSquareLimit(static_cast<double>(procedure.stages.back().free.size()));
  const auto rank = [&](const Outcome& outcome) {
    return outcome.deviance + (Converged(outcome.stop) ? 0 : limit * outcome.reduced_chi_square);
  };
  std::optional<Outcome> best;
  std::vector<double> best_start;
  std::vector<Minimum> ends;
  int runs = 0;
  int begun = 0;
  // Of several searches, a user follows only the best so far.
  FitOptions each = options;
  if (procedure.starts > 1) each.progress = nullptr;
  for (const std::vector<double>& start :
       DrawStarts(parameters, procedure.starts, procedure.seed, options.procedure)) {
    if (++begun > 1 && options.progress && best)
      options.progress({.iteration = best->iterations, .estimates = best->estimates, .start = begun});
    std::optional<Outcome> outcome = FitInStages(procedure.stages, parameters, start, each);
    if (!outcome) continue;
    runs += outcome->model_runs;
    if (Converged(outcome->stop)) ends.push_back({1, outcome->deviance, false, outcome->estimates});
    if (best && rank(*outcome) >= rank(*best)) continue;
    best = std::move(outcome);
    best_start = start;
  }
  if (!best) return std::nullopt;
  best->model_runs = runs;
  auto& details = std::get<LeastSquaresDetails>(best->details);
  details.starts = procedure.starts;

  std::ranges::stable_sort(ends, {}, &Minimum::excess);
  for (Minimum& end : ends) {
    // Weights that are not the noise scale the deviance.
    end.excess = (end.excess - best->deviance) / std::max(best->reduced_chi_square, kLeastVarianceRatio);
    end.equally_good = end.excess <= limit;
    const auto known = std::ranges::find_if(details.minima, [&](const Minimum& minimum) {
      const double deviations = options.procedure.same_minimum_deviations;
      return end.excess - minimum.excess < deviations * deviations &&
             SameMinimum(minimum.estimates, end.estimates, deviations);
    });
    if (known == details.minima.end()) {
      details.minima.push_back(end);
    } else {
      ++known->starts;
    }
  }
  if (procedure.reidentify && Converged(best->stop)) {
    const FitStage& last = procedure.stages.back();
    each.progress = nullptr;
    details.reidentification = Reidentify(last.experiments, parameters, {best_start, last.free}, *best, each);
  }
  return best;
}

}  // namespace matident
