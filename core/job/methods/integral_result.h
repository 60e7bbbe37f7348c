#pragma once

#include <span>

#include "core/estimate/outcome.h"
#include "core/job/models/setup.h"
#include "core/job/run/run_job.h"

namespace matident {

// Adds the trajectories, and writes their files. `setups` are those of all the job's experiments, and
// `fitted` the positions of the outcome's.
void AddIntegralResults(const Outcome& outcome, std::span<const ExperimentSetup> setups,
                        std::span<const int> fitted, v1::Result& result, JobHost& host);

}  // namespace matident
