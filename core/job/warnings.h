#pragma once

#include <span>
#include <string>

#include "core/estimate/outcome.h"
#include "matident/v1/result.pb.h"

namespace matident {

// Says in words what a user must know before trusting an outcome.
void AddWarnings(const Outcome& outcome, std::span<const std::string> losses, bool name_experiments,
                 v1::Result& result);

}  // namespace matident
