#pragma once

#include <string>

#include "matident/v1/job.pb.h"

namespace matident {

// The job with the quantity that a key of `uncertainty` names moved by `amount`. Throws InputError.
v1::JobSpec Shifted(v1::JobSpec spec, const std::string& name, double amount);

// The keys that are about error bars. Throws InputError.
void ValidateErrorBars(const v1::JobSpec& spec);

// Whether the method ends at the minimum of least squares, in parameters that are not the nodes of a field.
bool EndsAtLeastSquares(const v1::JobSpec& spec);

}  // namespace matident
