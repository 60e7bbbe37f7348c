#pragma once

#include <span>

#include "core/base/parameter.h"
#include "core/job/run/run_job.h"
#include "core/job/spec/resolved_job.h"

namespace matident {

// Runs the model once, and writes the job's data files as its measures would have recorded them. Collective.
v1::Result Simulate(const ResolvedJob& job, const JobData& data, const Communicator& communicator,
                    JobHost& host);

}  // namespace matident
