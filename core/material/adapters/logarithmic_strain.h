#pragma once

#include <memory>

#include "core/material/material.h"

namespace matident {

// Takes a material for small strain to finite strain, after Miehe, Apel and Lambrecht (2002). It gets
// Hencky's strain of the reference configuration, and its stress T does work on that:
//
//     E = ln(1 + 2 G) / 2,     S = T : dE/dG
//
// with Green's strain G and the second Piola-Kirchhoff stress S. Where the axes of T and E agree, T is
// Kirchhoff's stress, which exceeds Cauchy's by the elastic change of volume.
std::unique_ptr<Material> InLogarithmicStrain(std::unique_ptr<Material> material, Kinematics kinematics);

}  // namespace matident
