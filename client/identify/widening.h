#pragma once

#include <string>
#include <vector>

#include "matident/v1/result.pb.h"

namespace matident {

// Adds a source of error that only several fits show. `covariance` is that of the result's first parameters,
// and its 95 % interval reaches `factor` standard deviations.
void WidenBy(const std::string& source, const std::vector<std::vector<double>>& covariance, double factor,
             v1::Result& result);

}  // namespace matident
