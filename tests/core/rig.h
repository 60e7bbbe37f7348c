#pragma once

#include <vector>

#include "core/estimate/runs/whole_run.h"
#include "tests/core/local_job.h"

namespace matident {

// An experiment whose equations are solved to their last digits.
struct Rig {
  Experiment experiment;
  WholeRun run{experiment, 0};

  explicit Rig(Experiment from) : experiment(std::move(from)) {
    experiment.stepper().SetTolerances({1e-11, 1e-10});
  }
  // The job's first. The job must outlive this.
  explicit Rig(const LocalJob& job);

  // For each channel, the residuals with their derivatives. Empty if the run fails.
  std::vector<Matrix> Channels(const std::vector<double>& values, const std::vector<int>& free = {});
  // The same, one channel below the other.
  Matrix Residuals(const std::vector<double>& values, const std::vector<int>& free = {});
};

// The values of all parameters, as the job starts them.
std::vector<double> StartOf(const LocalJob& job);
// For each channel of the first experiment, the residuals at the start.
std::vector<Matrix> StartResiduals(const LocalJob& job);

// The error of central differences falls with the square of their step only if the derivative is right.
void ExpectLimitOfDifferences(Rig& rig, const std::vector<double>& values, const std::vector<int>& free);

}  // namespace matident
