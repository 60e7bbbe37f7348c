#pragma once

#include <memory>

#include "core/material/catalog.h"
#include "core/model/model.h"
#include "core/model/moduli_setup.h"

namespace matident {

// At the time of each row, its outputs are the moduli of an isotropic viscoelastic law there.
std::unique_ptr<Model> MakeModuli(ModuliSetup setup, const MaterialDescription& material);

}  // namespace matident
