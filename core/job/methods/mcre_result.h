#pragma once

#include "core/estimate/outcome.h"
#include "core/job/models/setup.h"
#include "core/job/run/run_job.h"

namespace matident {

// Adds the reconstructions and the identification curves to `result`, and writes them as files too.
void AddMcreResults(const Outcome& outcome, std::span<const ExperimentSetup> setups,
                    std::span<const int> fitted, v1::Result& result, JobHost& host);

}  // namespace matident
