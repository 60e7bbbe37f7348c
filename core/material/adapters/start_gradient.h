#pragma once

#include <memory>

#include "core/material/material.h"

namespace matident {

// Gives a material in rate form the displacement gradient at the start of each stage. It keeps that as nine
// further internal variables, so sensitivities, the adjoint and checkpoints carry it as they do the
// material's own.
std::unique_ptr<Material> WithStartGradient(std::unique_ptr<Material> material);

}  // namespace matident
