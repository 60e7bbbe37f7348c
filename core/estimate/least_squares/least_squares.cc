#include "core/estimate/least_squares/least_squares.h"

#include <algorithm>

namespace matident {
namespace {

// A search stalls where one parameter has made up for the others' poor start, until the model has no solution
// beyond. So it goes on with each in turn put back to its start.
SearchSummary RestartEachParameter(Fit& fit, std::vector<Variable> variables, SearchSummary stalled,
                                   SearchControl control, const TrustRegionOptions& options) {
  const std::vector<Variable> original = variables;
  for (size_t k = 0; k < variables.size(); ++k) variables[k].start = stalled.x[static_cast<Index>(k)];
  for (size_t k = variables.size(); k-- > 0;) {
    std::vector<Variable> restart = variables;
    restart[k] = original[k];
    std::optional<SearchSummary> summary = Minimize(fit, restart, control, options);
    if (!summary) continue;
    stalled.iterations += summary->iterations;
    summary->iterations = stalled.iterations;
    if (Converged(summary->stop)) return *summary;
  }
  // The fit reports on the point that it accepted last.
  control.max_iterations = 0;
  Minimize(fit, variables, control, options);
  return stalled;
}

// Most parameters of a user's law are moduli or times, whose valleys are straight in their logarithms.
void TakeForMagnitude(Variable& variable) {
  variable.logarithmic = true;
  variable.lower = std::max(variable.lower, 0.0);
  variable.typical = 0;
}

// One that has fallen far below its start may be on its way through zero, which its logarithm cannot pass.
bool StaysMagnitude(const Parameter& parameter, double value) {
  constexpr double kLeastOfStart = 0.1;
  return parameter.value > 0 && value > kLeastOfStart * parameter.value;
}

// The arguments must outlive it. It `is_warm` if a warm start has gone before.
Fit::Search SearchOf(Fit& fit, std::span<const Parameter> parameters, const FitStart& start,
                     const FitOptions& options, bool is_warm = false) {
  const auto minimize = [&, parameters](const Vector& x, bool preliminary,
                                        std::span<const Index> magnitudes) {
    std::vector<Variable> variables;
    for (const int i : start.free) variables.push_back(VariableOf(parameters[i], x[std::ssize(variables)]));
    for (size_t k = 0; k < variables.size() && fit.IsCostly(); ++k)
      variables[k].reciprocal = variables[k].logarithmic && parameters[start.free[k]].info.is_bulk_modulus();
    for (const Index k : magnitudes) TakeForMagnitude(variables[k]);
    // A field counts by its root mean square change.
    for (const Penalties::Term& term : fit.penalties().terms()) {
      for (Index node = 0; node < term.count; ++node)
        variables[term.first + node].scale = 1 / std::sqrt(term.roughness.masses()[node]);
    }
    const SearchControl control{
        .max_iterations = preliminary ? std::min(options.preliminary_iterations, options.max_iterations)
                                      : fit.IterationsLeft(),
        .tolerance = fit.Tolerance(preliminary),
        .observe = [&](int iteration, const Vector& at, double step) { fit.Report(iteration, step, at); },
        .within_model_error = [&](double step) { return fit.IsWithinStepError(step); },
        .gain_within_noise = [&] { return fit.GainIsWithinNoise(); },
        .costly = fit.IsCostly()};
    std::optional<SearchSummary> summary = Minimize(fit, variables, control, options.trust_region);
    const bool is_last = !preliminary && magnitudes.empty();
    if (summary && summary->stop == Stop::kStalled && is_last && fit.penalties().terms().empty())
      summary = RestartEachParameter(fit, variables, *summary, control, options.trust_region);
    return summary;
  };
  return [&start, parameters, minimize, is_warm](const Vector& x, bool preliminary) mutable {
    is_warm = is_warm || preliminary;
    const auto stays = [&](const Vector& at, Index k) {
      return StaysMagnitude(parameters[start.free[k]], at[k]);
    };
    std::vector<Index> magnitudes;
    for (Index k = 0; k < std::ssize(start.free); ++k) {
      const bool suits = preliminary ? x[k] > 0 : is_warm && stays(x, k);
      if (suits && parameters[start.free[k]].info.stated) magnitudes.push_back(k);
    }
    std::optional<SearchSummary> summary = minimize(x, preliminary, magnitudes);
    if (!summary || preliminary || magnitudes.empty()) return summary;
    const bool all_stay = std::ranges::all_of(magnitudes, [&](Index k) { return stays(summary->x, k); });
    if (Converged(summary->stop) && all_stay) return summary;
    // Now they may change their sign.
    const int iterations = summary->iterations;
    summary = minimize(Vector(summary->x), false, {});
    if (summary) summary->iterations += iterations;
    return summary;
  };
}

std::optional<Outcome> Search(Fit& fit, std::span<const Parameter> parameters, const FitStart& start,
                              const FitOptions& options, std::span<Experiment> rough = {}) {
  bool is_warm = false;
  if (!rough.empty()) {
    Fit first(rough, parameters, start, options);
    is_warm = first.WarmStart(SearchOf(first, parameters, start, options));
    if (is_warm) fit.ContinueFrom(first);
  }
  const Fit::Search search = SearchOf(fit, parameters, start, options, is_warm);
  if (!is_warm) fit.WarmStart(search);
  const std::optional<SearchSummary> found = fit.Solve(search);
  return found ? std::optional(fit.Finish(*found)) : std::nullopt;
}

}  // namespace

std::optional<Outcome> FitLeastSquares(std::span<Experiment> experiments,
                                       std::span<const Parameter> parameters, const FitStart& start,
                                       const FitOptions& options, std::span<Experiment> rough) {
  Fit fit(experiments, parameters, start, options);
  return Search(fit, parameters, start, options, rough);
}

Reidentification Reidentify(std::span<Experiment> experiments, std::span<const Parameter> parameters,
                            const FitStart& start, const Outcome& fitted, const FitOptions& options) {
  Fit fit(experiments, parameters, start, options);
  const std::optional<Outcome> again =
      fit.UseSyntheticData(fitted) ? Search(fit, parameters, start, options) : std::nullopt;
  Reidentification found;
  if (again) found = {.estimates = again->estimates, .hessian = again->hessian};
  for (const Estimate& wanted : fitted.estimates) {
    if (!HasCounterpart(wanted, found.estimates, options.procedure.recovered_deviations) ||
        std::isinf(wanted.std_dev))
      found.missed.push_back(wanted.parameter->info.name);
  }
  return found;
}

}  // namespace matident
