#pragma once

#include "core/job/run/run_job.h"
#include "core/job/spec/resolved_job.h"

namespace matident {

// The error bars that least squares would give if the start values were true, and which data tells of each
// parameter. Collective. Throws InputError.
v1::Result Plan(const ResolvedJob& job, const JobData& data, const Communicator& communicator, JobHost& host);

}  // namespace matident
