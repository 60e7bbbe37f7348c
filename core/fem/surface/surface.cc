#include "core/fem/surface/surface.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/mesh/quadrature.h"

namespace matident {

std::vector<Face> FacesOf(const Body& body, const Group& group, const std::string& key) {
  const Mesh& mesh = *body.mesh;
  const NodeCells around(mesh);
  std::vector<Face> faces;
  for (int e = 0; e < group.elements.size(); ++e) {
    const Element side = group.elements[e];
    if (side.shape->dimension() != group.dimension) continue;
    std::vector<int> owners;
    for (const int cell : around[side.nodes[0]]) {
      const auto in_cell = [&](int node) { return std::ranges::count(mesh.cells[cell].nodes, node) > 0; };
      if (std::ranges::all_of(side.nodes, in_cell)) owners.push_back(cell);
    }
    if (owners.size() != 1 || group.dimension != mesh.dimension - 1) {
      RefuseKey(key,
                "the group {} of {} is not on the body's surface, so this load has no direction. Name a "
                "group that is, or give a traction.",
                Quoted(group.name), mesh.source);
    }
    const Element cell = mesh.cells[owners[0]];
    const Point inward =
        mesh.Position(cell, cell.shape->center()) - mesh.Position(side, side.shape->center());
    const Jacobian jacobian(mesh.nodes, side, mesh.dimension, side.shape->Gradients(side.shape->center()));
    faces.push_back({side, owners[0], Dot(jacobian.tangents[mesh.dimension - 1], inward) > 0 ? 1.0 : -1.0});
  }
  return faces;
}

// The edge of a contact crosses a face point by point. Many points keep the force smooth as it does.
const std::vector<QuadraturePoint>& Surface::RuleOf(const Shape& shape) {
  static const std::vector<QuadraturePoint> line = CubeRule(1, 6), square = CubeRule(2, 4),
                                            triangle = SimplexRule(2, 6);
  if (shape.dimension() == 1) return line;
  return shape.simplex() ? triangle : square;
}

std::vector<Point> Surface::Positions(const Mesh& mesh) const {
  std::vector<Point> positions;
  for (const Face& face : faces) {
    for (const QuadraturePoint& point : RuleOf(*face.element.shape))
      positions.push_back(mesh.Position(face.element, point.position));
  }
  return positions;
}

}  // namespace matident
