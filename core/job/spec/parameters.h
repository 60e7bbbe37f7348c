#pragma once

#include <string>
#include <vector>

#include "core/job/spec/resolved_job.h"

namespace matident {

// "above 0 and below 0.5"
std::string DescribeRange(const Range& range);

// The law's parameters and then the model's own, in the order of their tables, as the job sets them, and the
// values of regions. Throws InputError.
std::vector<Parameter> ResolveParameters(const ResolvedJob& job);

// A value within its range, of the size that its table suggests.
double PlainStart(const ParameterInfo& info);

}  // namespace matident
