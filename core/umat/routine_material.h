#pragma once

#include <memory>

#include "core/material/material.h"

namespace matident {

// The material of the loaded Routine. Each stage is one increment. Its derivatives are differences at the
// point: one more call for each direction. DDSDDE is never used.
std::unique_ptr<Material> MakeRoutineMaterial(const RoutineForm& form);

}  // namespace matident
