#pragma once

#include <memory>
#include <numbers>
#include <vector>

#include "core/base/sparse_vector.h"
#include "core/material/law.h"
#include "core/mesh/mesh.h"

namespace matident {

// A mesh with what makes it three-dimensional.
struct Body {
  std::shared_ptr<const Mesh> mesh;
  Kinematics kinematics = Kinematics::k3D;
  double thickness = 1;  // Or the area of a column.
  bool porous = false;   // It has a pore pressure, which is linear between the corners of each cell.

  // Each cell has a volume ratio and a mean stress of its own, so that the body does not lock.
  bool three_field = false;

  int dimension() const { return mesh->dimension; }
  int nodes() const { return static_cast<int>(mesh->nodes.size()); }
  // A degree of freedom (dof) is one displacement component of one node, or a node's pore pressure.
  int Dof(int node, int axis) const { return node * dimension() + axis; }
  int PressureDof(int node) const { return nodes() * dimension() + node; }
  int dof_count() const { return nodes() * (dimension() + (porous ? 1 : 0)); }

  // The extent that the mesh leaves out: the thickness or area, the circumference, or 1 in 3D.
  double Depth(const Point& position) const {
    if (kinematics == Kinematics::kAxisymmetric) return 2 * std::numbers::pi * position[0];
    return kinematics == Kinematics::k3D ? 1 : thickness;
  }
};

}  // namespace matident
