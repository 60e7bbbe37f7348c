#pragma once

#include <span>

#include "core/base/parameter.h"
#include "matident/v1/job.pb.h"

namespace matident {

// The keys that only mCRE takes, and those that it cannot. Throws InputError.
void ValidateMcre(const v1::JobSpec& spec, std::span<const Parameter> parameters);

}  // namespace matident
