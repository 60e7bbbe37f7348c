#pragma once

#include "core/job/run/job_fit.h"

namespace matident {

// A tensile record's strain counts from where its elastic line has no stress. The fit takes that origin as
// exact, and so repeats the line's slope with too small an error bar. This adds the slope's own error to E.
void AddElasticLineSource(const JobFit& fit, Outcome& outcome);

}  // namespace matident
