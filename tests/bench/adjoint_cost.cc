// adjoint_cost JOB [PATH=VALUE ...] prints the unknowns, the steps, those that the adjoint took, the seconds
// of a forward run with its residuals, and those of the cost with its gradient.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "core/estimate/adjoint/adjoint_fit.h"
#include "core/petsc/runtime.h"
#include "tests/core/local_job.h"

namespace matident {
namespace {

void Compare(const LocalJob& job) {
  const std::vector<Parameter> parameters = job.Parameters();
  const std::vector<double> values = ValuesOf(parameters);
  const std::vector<int> free = FreeOf(parameters);
  std::vector<Experiment> experiments;
  experiments.push_back(AssembleExperiment({job.job(), 0, job.Setup(), parameters}, Communicator::Self()));
  AdjointOptions options;
  if (job.spec().solver().has_memory()) options.bytes = 1e9 * job.spec().solver().memory();
  AdjointFit fit(experiments, parameters, {values, free}, options);
  const Vector x = Vector::NullaryExpr(std::ssize(free), [&](Index k) { return values[free[k]]; });

  WholeRun run(experiments[0], 0);
  const std::vector<Weight> weights(experiments[0].channel_count());
  const Experiment::ResidualVisitor ignore = [](size_t, double, const Residuals&) {};
  const auto seconds = [](const auto& work) {
    const auto started = std::chrono::steady_clock::now();
    if (!work()) throw std::runtime_error("the model has no solution");
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  };
  // The first of each chooses the steps.
  double forward = HUGE_VAL, both = HUGE_VAL;
  for (int repeat = 0; repeat < 6; ++repeat) {
    const double one =
        seconds([&] { return run.Run(values, {}, experiments[0].Comparing(0, weights, ignore)); });
    const double other = seconds([&] { return fit.Cost(x) && fit.Gradient(); });
    forward = repeat == 0 ? forward : std::min(forward, one);
    both = repeat == 0 ? both : std::min(both, other);
  }
  fmt::print("{} {} {} {} {}\n", free.size(), run.steps(), fit.runs()[0].tape().steps_taken(), forward, both);
}

}  // namespace

}  // namespace matident

int main(int argc, char** argv) {
  try {
    const matident::petsc::Runtime runtime;
    matident::Compare(matident::LocalJob(argv[1], {argv + 2, argv + argc}));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
