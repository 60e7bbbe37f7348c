#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/parameter.h"

namespace matident {

// The terms of a Prony series may change places during a fit. These are its `values` with the times in the
// order of their starts. Nothing if they are so already, or if the job tells the terms apart by a bound, a
// prior or a fixed value.
std::optional<std::vector<double>> WithTermsInOrder(std::span<const Parameter> starts,
                                                    std::vector<double> values);

}  // namespace matident
