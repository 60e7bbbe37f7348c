#pragma once

#include <memory>

#include "core/material/material.h"

namespace matident {

// The three fields of Simo, Taylor and Pister (1985), which keep a nearly incompressible solid from locking.
// The law sees the deformation with its volume ratio J replaced by the field theta, which the mean stress p
// ties to J:
//
//     W((theta / J)^(1/3) F) + p (J - theta)
//
// `law` holds at finite strain.
std::unique_ptr<Material> MakeThreeFieldMaterial(std::unique_ptr<Material> law, Kinematics kinematics);

}  // namespace matident
