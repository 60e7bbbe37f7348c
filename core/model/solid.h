#pragma once

#include <memory>

#include "core/material/material.h"
#include "core/model/model.h"
#include "core/model/solid_setup.h"
#include "core/petsc/communicator.h"

namespace matident {

// A quasi-static solid at small strain, with its mesh partitioned over the ranks. Collective.
std::unique_ptr<Model> MakeSolid(SolidSetup setup, std::unique_ptr<Material> material,
                                 const Communicator& communicator);

}  // namespace matident
