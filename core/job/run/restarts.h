// Where a fit that is stuck may start again. docs/methods.md has the rules.
#pragma once

#include <optional>
#include <vector>

#include "core/job/run/job_fit.h"

namespace matident {

class Restarts {
 public:
  // Of the first fit.
  Restarts(ResolvedJob job, JobFit& fit);

  // The values of all parameters for the next try, after the best fit so far. Nothing once that needs no
  // other, or once the tries are spent.
  std::optional<std::vector<double>> Next(JobFit& fit, const Outcome& best);

 private:
  ResolvedJob job_;
  std::vector<double> original_;
  int left_ = 0;
  std::vector<std::vector<double>> tried_;
};

// The job's start with its moduli and times moved by so many factors of ten. Start values that are off are
// often all off the same way.
std::vector<double> ScaledStart(std::span<const Parameter> parameters, std::vector<double> start,
                                double decades);
// Unless the job limits or lays out its search, and gets just that.
bool AllowsRestarts(const ResolvedJob& job);

// The mean logarithm of the residuals, which needs no weights. An equation or a law that yields counts as one
// more.
double LogMisfit(const Outcome& outcome);

// Whether it fits clearly better, or as well and has converged.
bool IsBetter(const Outcome& other, const Outcome& best);

// Whether it has met its tolerance only because nothing depends on the parameters where they started.
bool IsStuckAtStart(const v1::JobSpec& spec, const Outcome& outcome);

}  // namespace matident
