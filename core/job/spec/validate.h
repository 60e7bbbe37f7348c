#pragma once

#include <string>
#include <string_view>

#include "core/job/spec/resolved_job.h"

namespace matident {

// Checks all that can be checked without the data. Throws InputError, as do the next two.
ResolvedJob ValidateJob(const v1::JobSpec& spec);

void RequirePositive(bool given, double value, const std::string& key);
void CheckName(const std::string& name, std::string_view forbidden, const std::string& key);

}  // namespace matident
