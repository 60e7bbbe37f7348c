#pragma once

#include "matident/v1/job.pb.h"

namespace matident {

// Checks all that can be checked without the data. Throws InputError.
void ValidateJob(const v1::JobSpec& spec);

v1::Method MethodOf(const v1::JobSpec& spec);

}  // namespace matident
