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

// Most parameters of a user's law are moduli or times, whose valleys are straight in their logarithms. The
// last search lets them change their sign.
void TakeForMagnitude(Variable& variable) {
  if (variable.start <= 0) return;
  variable.logarithmic = true;
  variable.lower = std::max(variable.lower, 0.0);
  variable.typical = 0;
}

std::optional<Outcome> Search(Fit& fit, std::span<const Parameter> parameters, const FitStart& start,
                              const FitOptions& options) {
  const Fit::Search search = [&](const Vector& x, bool preliminary) {
    std::vector<Variable> variables;
    for (const int i : start.free) {
      Variable& variable = variables.emplace_back(VariableOf(parameters[i], x[std::ssize(variables)]));
      if (preliminary && parameters[i].info.stated) TakeForMagnitude(variable);
    }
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
        .gain_within_noise = [&] { return fit.GainIsWithinNoise(); }};
    std::optional<SearchSummary> summary = Minimize(fit, variables, control, options.trust_region);
    if (summary && summary->stop == Stop::kStalled && !preliminary && fit.penalties().terms().empty())
      summary = RestartEachParameter(fit, variables, *summary, control, options.trust_region);
    return summary;
  };
  fit.WarmStart(search);
  const std::optional<SearchSummary> found = fit.Solve(search);
  return found ? std::optional(fit.Finish(*found)) : std::nullopt;
}

}  // namespace

std::optional<Outcome> FitLeastSquares(std::span<Experiment> experiments,
                                       std::span<const Parameter> parameters, const FitStart& start,
                                       const FitOptions& options) {
  Fit fit(experiments, parameters, start, options);
  return Search(fit, parameters, start, options);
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
