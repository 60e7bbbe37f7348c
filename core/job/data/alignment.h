#pragma once

#include "core/job/data/job_data.h"
#include "matident/v1/result.pb.h"

namespace matident {

// Adds how each set of frames was placed on its mesh, and warns where that is in doubt.
void AddAlignments(const v1::JobSpec& spec, const JobData& data, v1::Result& result);

}  // namespace matident
