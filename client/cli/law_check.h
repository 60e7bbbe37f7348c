// `matident materials --check`
#pragma once

#include "client/cli/commands.h"
#include "matident/v1/job.pb.h"

namespace matident {

// The job that checks the law of this one, at its start values. Throws InputError.
v1::JobSpec LawCheckOf(const v1::JobSpec& spec);

int CheckLawCommand(const Arguments& arguments);

}  // namespace matident
