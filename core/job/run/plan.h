#pragma once

#include "core/job/run/run_job.h"

namespace matident {

// The error bars that least squares would give if the start values were true, and which data tells of each
// parameter. Collective. Throws InputError.
v1::Result Plan(const v1::JobSpec& spec, const JobData& data, const Communicator& communicator,
                JobHost& host);

}  // namespace matident
