#pragma once

#include <algorithm>
#include <optional>

#include "core/job/models/model_maker.h"
#include "core/job/run/job_fit.h"

namespace matident {

// One run of a job's estimator.
struct RunRequest {
  JobFit& fit;
  JobHost& host;
  Checkpoints* checkpoints;  // With null, it reports no progress.

  const v1::Solver& solver() const { return fit.spec().solver(); }
  bool continuation() const { return !solver().has_continuation() || solver().continuation(); }

  // Gives an estimator's options what all of them take.
  template <typename Options>
  Options WithLimits(Options options) const {
    constexpr uint32_t kMostIterations = 1000000;
    if (solver().has_max_iterations())
      options.max_iterations = static_cast<int>(std::min(solver().max_iterations(), kMostIterations));
    if (solver().has_tolerance()) options.tolerance = solver().tolerance();
    if (checkpoints == nullptr) return options;
    options.checkpoints = checkpoints;
    options.progress = Reporter(fit.spec(), host);
    return options;
  }
};

// What only the worker knows of an estimator. The functions are collective, and throw InputError.
struct MethodRun {
  // Gives the fit what the estimator needs of one experiment.
  void (&assemble)(const ModelRequest&, JobFit&);
  // Nothing if the model has no solution at the start.
  std::optional<Outcome> (&run)(const RunRequest&);
  // Adds what the outcome's details hold, and writes their files.
  void (&add_results)(const JobFit&, const Outcome&, v1::Result&, JobHost&);
};

// Each is in its own file.
const MethodRun& LeastSquaresRun();
const MethodRun& RecursiveRun();
const MethodRun& AdjointRun();
const MethodRun& IntegralRun();
const MethodRun& McreRun();

const MethodRun& RunOf(const Method& method);

// For the records of methods that have nothing of their own to say there.
void AssembleForwardModel(const ModelRequest& request, JobFit& fit);
void NoOwnResults(const JobFit& fit, const Outcome& outcome, v1::Result& result, JobHost& host);

}  // namespace matident
