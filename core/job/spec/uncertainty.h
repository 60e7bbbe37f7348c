#pragma once

#include <string>

#include "core/job/spec/resolved_job.h"
#include "matident/v1/job.pb.h"

namespace matident {

// The key for the relative doubt of a mesh's section, which no refit is needed for.
inline constexpr const char* kOutlineSource = "outline";

// The job with the quantity that a key of `uncertainty` names moved by `amount`. Throws InputError.
v1::JobSpec Shifted(v1::JobSpec spec, const std::string& name, double amount);

// The keys that are about error bars. Throws InputError.
void ValidateErrorBars(const ResolvedJob& job);

}  // namespace matident
