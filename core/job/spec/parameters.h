#pragma once

#include <vector>

#include "core/material/adapters/permeability.h"
#include "core/material/law.h"
#include "matident/v1/job.pb.h"

namespace matident {

// For one experiment of a job. One that names no kinematics is 3D.
LawOptions LawOptionsOf(const v1::JobSpec& spec, int experiment);

// A mechanism has only its table of parameters.
LawInfo LawOf(const v1::JobSpec& spec, int experiment);

// Whether all experiments are incompressible.
bool IsIncompressible(const v1::JobSpec& spec);
// "above 0 and below 0.5"
std::string DescribeRange(const Range& range);

// Throws InputError unless the job names a known law, or is a mechanism.
void RequireLaw(const v1::JobSpec& spec);
Permeability PermeabilityOf(const v1::JobSpec& spec);

// The law's parameters and then the permeability's, in the order of their tables, as the job sets them, and
// the values of regions. Throws InputError.
std::vector<Parameter> ResolveParameters(const v1::JobSpec& spec);

}  // namespace matident
