// A Prony series that sets itself up.
//
// 1. Times are laid over the records' range, and their terms are fitted with none below zero.
// 2. Terms are dropped for as long as each costs less than it must earn by Schwarz's criterion, measured in
//    the records' own noise. A model's error is no reason to drop a term that a smooth curve needs.
// 3. Over a few decades, or under a limit of terms, neighbours are then merged and the times fitted too.
#pragma once

#include "core/job/run/job_fit.h"
#include "core/job/viscous/test_ranges.h"

namespace matident {

// The job with those terms, and with starts at the values that go with them. `modulus` is a guess of a linear
// law's instantaneous one. Collective. Throws InputError.
v1::JobSpec ChooseSeries(v1::JobSpec spec, const TimeRange& range, double modulus, const JobData& data,
                         const Communicator& communicator);

}  // namespace matident
