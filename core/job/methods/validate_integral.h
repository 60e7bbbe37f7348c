#pragma once

#include <span>

#include "core/base/parameter.h"
#include "matident/v1/job.pb.h"

namespace matident {

// The part of ValidateJob for the keys of the integral method, and for what it can fit.
void ValidateIntegral(const v1::JobSpec& spec, std::span<const Parameter> parameters);

}  // namespace matident
