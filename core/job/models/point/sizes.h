#pragma once

#include "core/job/spec/resolved_job.h"

namespace matident {

// That each `area` and `gauge_length` turns some force or displacement into a stress or a strain, and that
// each of those has its size. Throws InputError.
void ValidateSizes(const ResolvedJob& job);

}  // namespace matident
