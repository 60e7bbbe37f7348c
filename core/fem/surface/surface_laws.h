// What acts at a Gauss point of a surface, in the form of a material. face_batch.h has its components.
#pragma once

#include <memory>

#include "core/fem/surface/surface.h"
#include "core/material/material.h"

namespace matident {

// A contact takes its stiffness from the body's `material`, which must outlive it.
std::unique_ptr<Material> MakeSurfaceLaw(const Surface& surface, const Material& material);

}  // namespace matident
