#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/fem/body.h"

namespace matident {

// Describes a rigid motion that the `held` dofs and the `ties` leave to the body or to a loose part of it,
// as in "the body can move along y". Nothing if all of it is held.
std::optional<std::string> FindFreeMotion(const Body& body, const std::vector<bool>& held,
                                          const std::vector<std::vector<int>>& ties = {});

}  // namespace matident
