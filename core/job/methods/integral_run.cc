#include "core/estimate/integral/integral.h"
#include "core/job/methods/integral_result.h"
#include "core/job/methods/method_run.h"
#include "core/job/own/missing_term.h"

namespace matident {
namespace {

std::optional<Outcome> RunIntegral(const RunRequest& request) {
  const v1::Solver& solver = request.solver();
  JobFit& fit = request.fit;
  IntegralOptions options{.smoother = {{solver.equation_noise().begin(), solver.equation_noise().end()},
                                       {solver.initial_noise().begin(), solver.initial_noise().end()},
                                       solver.drift()}};
  for (const int e : fit.job().fitted()) options.labels.push_back(fit.setups()[e].load_labels);
  std::optional<Outcome> outcome =
      FitByIntegral(fit.experiments(), fit.parameters(), request.WithLimits(options));
  if (!outcome) return outcome;
  for (size_t i = 0; Trajectory & trajectory : std::get<IntegralDetails>(outcome->details).trajectories) {
    const ExperimentSetup& setup = fit.setups()[fit.job().fitted()[i++]];
    ProposeTerms(setup.term_places, trajectory);
    // A load's mistakes can be tried on the residuals only where it adds to them as it is.
    if (setup.loaded_equations.size() == setup.signals().size()) continue;
    for (Trajectory::Track& track : trajectory.tracks) track.stages = {};
  }
  return outcome;
}

void AddTrajectories(const JobFit& fit, const Outcome& outcome, v1::Result& result, JobHost& host) {
  AddIntegralResults(outcome, fit.setups(), fit.job().fitted(), result, host);
}

}  // namespace

const MethodRun& IntegralRun() {
  static const MethodRun record{
      .assemble = AssembleForwardModel, .run = RunIntegral, .add_results = AddTrajectories};
  return record;
}

}  // namespace matident
