#pragma once

#include <string>

#include "client/meshing/outline.h"

namespace matident {

// That of an element, unless a job gives another.
double UsualElementSize(const Outline& outline);

// A script for Gmsh, in the outline's own coordinates, with the groups "left" and "right" for its cut edges.
// Its elements are at most `size` long, and shorter on curved edges and where the strain of `frame` varies.
std::string GeometryText(const Outline& outline, const PointField& frame, double size);

}  // namespace matident
