#pragma once

#include <memory>

#include "core/material/adapters/permeability.h"
#include "core/material/material.h"

namespace matident {

// A skeleton at finite strain whose pores are full of fluid:
//
//     Div(P_skeleton - p J F^-T) = 0        dJ/dt - Div(K Grad p) = 0
//
// The parameters are the skeleton's, then the permeability's. J - 1 is one more internal variable, so that
// each time step conserves the fluid exactly.
std::unique_ptr<Material> MakeMixtureMaterial(std::unique_ptr<Material> skeleton, const PermeabilityLaw& law,
                                              Kinematics kinematics);

}  // namespace matident
