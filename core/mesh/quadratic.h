#pragma once

#include <memory>

#include "core/mesh/mesh.h"

namespace matident {

// The mesh with a node in the middle of each edge, if it is made of linear triangles or tetrahedra. No choice
// of the pressure keeps those from locking.
std::shared_ptr<const Mesh> WithQuadraticSimplices(std::shared_ptr<const Mesh> mesh);

// The mesh with linear elements, and without the nodes that are no corners.
Mesh OnItsCorners(const Mesh& mesh);

}  // namespace matident
