// Meshes of quadratic elements for specimens that need no file. Each has the group "specimen".
#pragma once

#include "core/mesh/mesh.h"

namespace matident {

// These two grow finer toward the ends and the rim, where a mixture drains and a bonded platen strains it
// most.

// Along x, with the groups "bottom" and "top".
Mesh ColumnMesh(double height, int elements);
// In the plane of radius x and height y, with the groups "side" and "axis" too.
Mesh CylinderMesh(double radius, double height, int radial_elements, int axial_elements);

// As a cylinder. Its elements have the `size` from the radius `fine[0]` to `fine[1]` on its top, and grow
// with their distance from there.
Mesh LayerMesh(double radius, double thickness, const std::array<double, 2>& fine, double size);
// As a cylinder, and finest at the rim, where a clamped membrane bends.
Mesh DiscMesh(double radius, double thickness, const std::array<int, 2>& elements);
// Half of it, from the group "middle" to the group "end", where it is finest. Its faces are "inner" and
// "outer".
Mesh TubeMesh(double inner_radius, double thickness, double length, const std::array<int, 2>& elements);

// These two are the gauge length of a tensile specimen, from the group "middle" to the group "end". They grow
// finer toward the middle, where each size across is smaller by the fraction `taper`, so that the neck forms
// there.

// Half of it, in the plane of radius x and axis y, with the groups "side" and "axis" too.
Mesh RoundBarMesh(double diameter, double length, double taper, const std::array<int, 2>& elements);
// An eighth of it, with the length along x. The groups "mid_width" and "side" lie across y, and
// "mid_thickness" and "face" across z.
Mesh FlatBarMesh(const Point& sizes, double taper, const std::array<int, 3>& elements);

}  // namespace matident
