#pragma once

#include "core/estimate/error_bars/linearized.h"
#include "core/job/run/job_fit.h"

namespace matident {

// Adds what the procedures have read off their records and, for a law that yields, its flow curve.
// `linearized` may be null. Collective.
void AddPlasticResults(const JobFit& fit, const Outcome& outcome, const Linearized* linearized,
                       v1::Result& result);

}  // namespace matident
