#pragma once

#include "core/job/spec/resolved_job.h"
#include "matident/v1/result.pb.h"

namespace matident {

// What any law of a passive material must obey, at the job's values, and its response in the standard tests.
v1::Result CheckLaw(const ResolvedJob& job);

}  // namespace matident
