#include "core/estimate/least_squares/least_squares.h"

#include <algorithm>

namespace matident {
namespace {

// A search stalls where one parameter has made up for the others' poor start, until the model has no solution
// beyond. So it goes on with each in turn put back to its start.
SearchSummary Escape(Fit& fit, std::vector<Variable> variables, SearchSummary stalled,
                     TrustRegionOptions options) {
  const std::vector<Variable> original = variables;
  for (size_t k = 0; k < variables.size(); ++k) variables[k].start = stalled.x[static_cast<Index>(k)];
  for (size_t k = variables.size(); k-- > 0;) {
    std::vector<Variable> restart = variables;
    restart[k] = original[k];
    std::optional<SearchSummary> summary = Minimize(fit, restart, options);
    if (!summary) continue;
    summary->iterations = stalled.iterations += summary->iterations;
    if (Converged(summary->stop)) return *summary;
  }
  // The fit reports on the point that it accepted last.
  options.max_iterations = 0;
  Minimize(fit, variables, options);
  return stalled;
}

std::optional<Outcome> Search(Fit& fit, std::span<const Parameter> parameters, const FitStart& start,
                              const FitOptions& options) {
  constexpr int kRoughIterations = 10;
  const Fit::Search search = [&](const Vector& x, bool rough) {
    std::vector<Variable> variables;
    for (const int i : start.free) variables.push_back(VariableOf(parameters[i], x[std::ssize(variables)]));
    // A field counts by its root mean square change.
    for (const Penalties::Term& term : fit.penalties().terms()) {
      for (Index node = 0; node < term.count; ++node)
        variables[term.first + node].reach = 1 / std::sqrt(term.roughness.masses()[node]);
    }
    const TrustRegionOptions region{
        rough ? std::min(kRoughIterations, options.max_iterations) : fit.IterationsLeft(),
        fit.Tolerance(rough),
        [&](int iteration, const Vector& at, double step) { fit.Report(iteration, step, at); },
        [&](double step) { return fit.Near(step); }, [&] { return fit.LittleLeft(); }};
    std::optional<SearchSummary> summary = Minimize(fit, variables, region);
    if (summary && summary->stop == Stop::kStalled && !rough && fit.penalties().terms().empty())
      summary = Escape(fit, variables, *summary, region);
    return summary;
  };
  fit.Approach(search);
  const std::optional<SearchSummary> found = fit.Continue(search);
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
      fit.Imitate(fitted) ? Search(fit, parameters, start, options) : std::nullopt;
  Reidentification found;
  if (again) found = {.estimates = again->estimates, .hessian = again->hessian};
  for (const Estimate& wanted : fitted.estimates) {
    // Without noise the search ends far inside the error bars, if there are any.
    if (!HasCounterpart(wanted, found.estimates, 0.5) || std::isinf(wanted.std_dev))
      found.missed.push_back(wanted.parameter->info.name);
  }
  return found;
}

}  // namespace matident
