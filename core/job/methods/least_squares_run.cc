#include <deque>

#include "core/base/error.h"
#include "core/estimate/least_squares/procedure.h"
#include "core/job/methods/method_run.h"
#include "core/job/run/assemble.h"
#include "core/job/spec/stages.h"

namespace matident {
namespace {

// The experiments of a stage that takes only a part of the data.
std::vector<Experiment> PartFor(const StagePlan& plan, const JobFit& fit) {
  std::vector<Experiment> part;
  for (int position = 0; const int e : fit.job().fitted()) {
    const bool chosen = plan.experiments.empty() || std::ranges::count(plan.experiments, position) > 0;
    ++position;
    if (!chosen) continue;
    if (plan.part != v1::PART_EQUILIBRIUM) {
      part.push_back(AssembleForTeam(fit.RequestFor(e), fit.teams()));
    } else if (std::optional<Experiment> holds = AssembleHolds(fit.RequestFor(e), fit.teams().own())) {
      part.push_back(std::move(*holds));
    }
  }
  return part;
}

// `parts` keeps the experiments that stages have of their own.
FitProcedure FitProcedureOf(JobFit& fit, std::deque<std::vector<Experiment>>& parts) {
  const v1::Solver& solver = fit.spec().solver();
  FitProcedure procedure{.starts = static_cast<int>(std::max(solver.starts(), 1U)),
                         .seed = solver.seed(),
                         .reidentify = solver.reidentify()};
  for (const StagePlan& plan : PlanStages(fit.job(), fit.parameters())) {
    const std::string key = fmt::format("stages[{}]", procedure.stages.size());
    FitStage& stage = procedure.stages.emplace_back(FitStage{fit.experiments(), plan.free});
    if (plan.part != v1::PART_EQUILIBRIUM && plan.experiments.empty()) continue;
    stage.experiments = parts.emplace_back(PartFor(plan, fit));
    if (stage.experiments.empty())
      RefuseKey(key,
                "no experiment has a sample at the end of a hold, in which the loads stand still for longer "
                "than it took to put them on. Add a relaxation or creep test, or remove the stage.");
  }
  return procedure;
}

// Empty if a measure has no sample on those set-ups.
std::vector<Experiment> RoughExperiments(const JobFit& fit, std::span<const ExperimentSetup> setups) {
  std::vector<Experiment> experiments;
  if (setups.empty()) return experiments;
  for (const int e : fit.job().fitted())
    experiments.push_back(AssembleForTeam({fit.job(), e, setups[e], fit.parameters()}, fit.teams()));
  const auto is_unused = [](const ChannelRef& ref) { return ref.channel->used == 0; };
  if (std::ranges::any_of(ChannelsOf(experiments), is_unused)) experiments.clear();
  return experiments;
}

std::optional<Outcome> RunLeastSquares(const RunRequest& request) {
  const FitOptions options{
      .finite_differences = request.solver().sensitivities() == v1::SENSITIVITIES_FINITE_DIFFERENCES,
      .continuation = request.continuation(),
      .teams = &request.fit.teams()};
  std::deque<std::vector<Experiment>> parts;
  FitProcedure procedure = FitProcedureOf(request.fit, parts);
  // Stages lay out a search of their own.
  const std::vector<ExperimentSetup> setups =
      procedure.stages.size() == 1 ? request.fit.MakeRoughSetups() : std::vector<ExperimentSetup>();
  std::vector<Experiment> rough = RoughExperiments(request.fit, setups);
  procedure.stages[0].rough = rough;
  return RunProcedure(procedure, request.fit.parameters(), request.WithLimits(options));
}

}  // namespace

const MethodRun& LeastSquaresRun() {
  static const MethodRun record{
      .assemble = AssembleForwardModel, .run = RunLeastSquares, .add_results = NoOwnResults};
  return record;
}

}  // namespace matident
