#pragma once

#include "matident/v1/job.pb.h"

namespace matident {

// The keys that correct an experiment's columns, weight its measures and leave rows out. Throws InputError.
void ValidateCorrections(const v1::JobSpec& spec, int index);

}  // namespace matident
