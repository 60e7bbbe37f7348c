#include "core/job/methods/method_run.h"

#include <array>

#include "core/job/run/assemble.h"

namespace matident {

const MethodRun& RunOf(const Method& method) {
  // In the order of job.proto.
  constexpr std::array kRuns = {LeastSquaresRun, RecursiveRun, AdjointRun, IntegralRun, McreRun};
  static_assert(kRuns.size() == v1::Method_MAX, "Each method of job.proto needs its run.");
  return kRuns.at(static_cast<v1::Method>(method.id) - 1)();
}

void AssembleForwardModel(const ModelRequest& request, JobFit& fit) {
  fit.Add(AssembleForTeam(request, fit.teams()));
}

void NoOwnResults(const JobFit& /*fit*/, const Outcome& /*outcome*/, v1::Result& /*result*/,
                  JobHost& /*host*/) {}

}  // namespace matident
