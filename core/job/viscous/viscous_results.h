#pragma once

#include "core/job/run/job_fit.h"

namespace matident {

// The moduli and the shifts of a viscoelastic law with their error bars, and the warnings about them.
void AddViscousResults(const JobFit& fit, const Outcome& outcome, v1::Result& result);

}  // namespace matident
