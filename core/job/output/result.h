#pragma once

#include <span>
#include <string>

#include "core/estimate/outcome.h"
#include "core/job/spec/resolved_job.h"
#include "matident/v1/result.pb.h"

namespace matident {

v1::Estimate ToMessage(const Estimate& estimate, const UnitSystem& units,
                       double degrees_of_freedom = HUGE_VAL);

// `losses` say which data was left out before any measure saw it.
v1::Result MakeResult(const ResolvedJob& job, std::span<const Parameter> parameters, const Outcome& outcome,
                      std::span<const std::string> losses);

}  // namespace matident
