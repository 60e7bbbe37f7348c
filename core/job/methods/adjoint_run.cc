#include "core/estimate/adjoint/adjoint.h"
#include "core/job/methods/method_run.h"

namespace matident {
namespace {

std::optional<Outcome> RunAdjoint(const RunRequest& request) {
  constexpr double kBytesPerGigabyte = 1e9;
  const v1::Solver& solver = request.solver();
  AdjointOptions options{.conjugate_gradients = solver.optimizer() == v1::OPTIMIZER_CONJUGATE_GRADIENTS};
  options.fit = request.WithLimits(options.fit);
  options.fit.continuation = request.continuation();
  if (solver.has_memory()) options.bytes = kBytesPerGigabyte * solver.memory();
  return FitByAdjoint(request.fit.experiments(), request.fit.parameters(), options);
}

}  // namespace

const MethodRun& AdjointRun() {
  static const MethodRun record{
      .assemble = AssembleForwardModel, .run = RunAdjoint, .add_results = NoOwnResults};
  return record;
}

}  // namespace matident
