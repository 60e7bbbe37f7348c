#pragma once

#include "core/job/run/job_fit.h"

namespace matident {

// The job with a start for each term and each shift that it leaves to its data. Collective. Throws
// InputError.
v1::JobSpec WithSeriesFromData(const ResolvedJob& job, const JobData& data, const Communicator& communicator);

}  // namespace matident
