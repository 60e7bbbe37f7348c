#pragma once

#include <memory>

#include "core/material/material.h"

namespace matident {

// A linear material is the same sparse matrix at every point. This one finds that matrix by probing `linear`
// whenever the parameters or the step change, and then only multiplies by it.
std::unique_ptr<Material> Tabulate(std::unique_ptr<Material> linear, Kinematics kinematics);

}  // namespace matident
