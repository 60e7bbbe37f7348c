// The laws that a job states itself, as formulas or as a UMAT. All throw InputError.
#pragma once

#include <memory>
#include <string>

#include "core/job/spec/resolved_job.h"
#include "core/material/own_law.h"

namespace matident {

// The name under which the job's law is described and made.
std::string LawNameOf(const v1::Material& material);
// Null if the job states no part of it.
std::shared_ptr<const OwnLaw> OwnLawOf(const v1::JobSpec& spec);
LawFormula PermeabilityFormulaOf(const v1::JobSpec& spec);

// What needs the parameters' start values: that the formulas make sense at rest.
void ValidateOwnLaw(const ResolvedJob& job);

}  // namespace matident
