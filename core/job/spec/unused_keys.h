// Keys that are valid, but that the rest of a job leaves without effect. They stay legal, so that one job can
// be tried with several laws and methods.
#pragma once

#include "core/job/spec/resolved_job.h"

namespace matident {

// A sentence for each, which begins with the key.
std::vector<std::string> UnusedKeys(const ResolvedJob& job);

}  // namespace matident
