#pragma once

#include <vector>

#include "core/material/law.h"
#include "matident/v1/job.pb.h"

namespace matident {

// For one experiment of a job. One that names no kinematics is 3D.
LawOptions LawOptionsOf(const v1::JobSpec& spec, int experiment);

// The law's parameters, in the order of its table, as the job sets them. Throws InputError.
std::vector<Parameter> ResolveParameters(const v1::JobSpec& spec);

}  // namespace matident
