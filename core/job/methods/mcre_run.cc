#include "core/estimate/mcre/mcre.h"
#include "core/job/methods/mcre_problem.h"
#include "core/job/methods/mcre_result.h"
#include "core/job/methods/method_run.h"

namespace matident {
namespace {

void AssembleForMcre(const ModelRequest& request, JobFit& fit) {
  fit.Add(AssembleInnerProblem(request, fit.teams().all()));
}

std::optional<Outcome> RunMcre(const RunRequest& request) {
  return FitByMcre(request.fit.problems(), request.fit.parameters(),
                   request.WithLimits(McreOptionsFor(request.fit.problems())));
}

void AddReconstructions(const JobFit& fit, const Outcome& outcome, v1::Result& result, JobHost& host) {
  AddMcreResults(outcome, fit.setups(), fit.job().fitted(), result, host);
}

}  // namespace

const MethodRun& McreRun() {
  static const MethodRun record{
      .assemble = AssembleForMcre, .run = RunMcre, .add_results = AddReconstructions};
  return record;
}

}  // namespace matident
