#pragma once

#include <functional>
#include <vector>

#include "core/job/job_data.h"
#include "core/petsc/communicator.h"
#include "matident/v1/result.pb.h"
#include "matident/v1/service.pb.h"

namespace matident {

using JobObserver =
    std::function<void(const v1::Progress& progress, const std::vector<v1::Estimate>& estimates)>;

// Fits a job whose streams are all sealed. Collective: each rank has all the data, and gets the same result
// or the same InputError.
v1::Result RunJob(const v1::JobSpec& spec, const JobData& data, const Communicator& communicator,
                  const JobObserver& observe);

}  // namespace matident
