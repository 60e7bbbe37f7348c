#pragma once

#include <memory>

#include "core/material/material.h"

namespace matident {

// Runs a material of three dimensions at the thickness strain e for which the stress across the thickness
// vanishes:
//
//     S_zz(gradient in the plane, e) = 0
//
// At finite strain, e is Green's strain and S the second Piola-Kirchhoff stress. Newton's method finds e at
// each point, and the outputs are differentiated at that root.
std::unique_ptr<Material> InPlaneStress(std::unique_ptr<Material> material);

}  // namespace matident
