#pragma once

#include <memory>

#include "core/material/material.h"
#include "core/model/continuum_setup.h"
#include "core/model/model.h"
#include "core/petsc/sparse_solver.h"

namespace matident {

// With the adapters that the body's elements need or gain by.
std::unique_ptr<Material> ForElements(std::unique_ptr<Material> material, const ContinuumSetup& setup);

// A quasi-static solid or mixture, with its mesh partitioned over the ranks. Its element loops run on all
// threads if it can `copy` the material. Collective.
std::unique_ptr<Model> MakeContinuum(ContinuumSetup setup, std::unique_ptr<Material> material,
                                     const Communicator& communicator, Solving solving = Solving::kDirect,
                                     const MaterialMaker& copy = nullptr);

}  // namespace matident
