#pragma once

#include "core/job/data/job_data.h"
#include "core/job/spec/resolved_job.h"

namespace matident {

// The job with a start in place of each `fit` that is left to its records. Throws InputError.
v1::JobSpec WithStartsFromData(const ResolvedJob& job, const JobData& data);

}  // namespace matident
