#pragma once

#include "core/job/run/job_fit.h"

namespace matident {

// Adds what the procedures have read off their records and, for a law that yields, its flow curve.
// Collective.
void AddPlasticResults(const JobFit& fit, const Outcome& outcome, v1::Result& result);

}  // namespace matident
