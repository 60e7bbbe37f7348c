#pragma once

#include "core/material/catalog.h"
#include "matident/v1/job.pb.h"

namespace matident {

// The law that the job names, with the branches, terms and parts that it states, or else with those whose
// parameters it gives. Throws InputError.
MaterialDescription ResolveMaterial(const v1::JobSpec& spec, Kinematics kinematics);

// Whether it states any of those.
bool StatesForm(const v1::Material& material);

// Refuses a law unless it `suits`, and lists those that do. `need` is the reason.
void RequireLawFor(const MaterialDescription& material, bool LawInfo::*suits, const char* need);

}  // namespace matident
