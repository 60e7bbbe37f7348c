#include "core/estimate/recursive/recursive.h"
#include "core/job/methods/method_run.h"

namespace matident {
namespace {

std::optional<Outcome> RunFilter(const RunRequest& request) {
  const auto has_precision = [](const auto& entry) { return entry.second.has_precision(); };
  const RecursiveOptions options{
      .op_den_camp = request.solver().filter() == v1::FILTER_THESIS,
      .drift = request.solver().drift(),
      .watched = std::ranges::any_of(request.fit.spec().parameters(), has_precision),
      .await_data = [&](const std::vector<std::string>& streams) { request.host.AwaitData(streams); }};
  return EstimateRecursively(request.fit.experiments(), request.fit.parameters(),
                             request.WithLimits(options));
}

}  // namespace

const MethodRun& RecursiveRun() {
  static const MethodRun record{
      .assemble = AssembleForwardModel, .run = RunFilter, .add_results = NoOwnResults};
  return record;
}

}  // namespace matident
