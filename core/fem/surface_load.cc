#include "core/fem/surface_load.h"

#include <algorithm>
#include <functional>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// The load per unit measure on an element, given its Jacobian.
using Density = std::function<Point(int element, const Jacobian& jacobian)>;

SparseVector Integrate(const Body& body, const Group& group, const Density& density) {
  const Mesh& mesh = *body.mesh;
  std::map<int, double> forces;
  for (int e = 0; e < group.elements.size(); ++e) {
    const Element element = group.elements[e];
    if (element.shape->dimension() != group.dimension) continue;
    for (const auto& [position, weight] : element.shape->fine_quadrature()) {
      const Jacobian jacobian(mesh.nodes, element, mesh.dimension, element.shape->Gradients(position));
      const double depth =
          group.dimension == 0 && mesh.dimension > 1 ? 1 : body.Depth(mesh.Position(element, position));
      const Point load = weight * std::abs(jacobian.determinant) * depth * density(e, jacobian);
      const std::array<double, kMaxNodes> values = element.shape->Values(position);
      for (int a = 0; a < element.shape->size(); ++a) {
        for (int axis = 0; axis < mesh.dimension; ++axis) {
          if (load[axis] != 0) forces[body.Dof(element.nodes[a], axis)] += values[a] * load[axis];
        }
      }
    }
  }
  SparseVector entries;
  for (const auto& [dof, force] : forces) entries.push_back({dof, force});
  return entries;
}

SparseVector Uniform(const Body& body, const Group& group, int axis) {
  Point direction{};
  direction[axis] = 1;
  return Integrate(body, group, [&](int /*element*/, const Jacobian& /*jacobian*/) { return direction; });
}

void RequireSurface(const Body& body, const Group& group, const std::string& key) {
  if (group.dimension == body.dimension() - 1) return;
  RefuseKey(key, "the group {} of {} is not made of {}. Name such a group, or give a total force.",
            Quoted(group.name), body.mesh->source,
            std::array{"points", "edges", "faces"}[body.dimension() - 1]);
}

Point Normal(const Body& body, const Jacobian& jacobian) { return jacobian.tangents[body.dimension() - 1]; }

// 1 where the normal of a side points into the body, and -1 where it points out.
std::vector<double> InwardSigns(const Body& body, const Group& group, const std::string& key) {
  const Mesh& mesh = *body.mesh;
  const NodeCells around(mesh);
  std::vector<double> signs(group.elements.size());
  for (int e = 0; e < group.elements.size(); ++e) {
    const Element side = group.elements[e];
    if (side.shape->dimension() != group.dimension) continue;
    std::vector<int> owners;
    for (const int cell : around[side.nodes[0]]) {
      const std::span<const int> nodes = mesh.cells[cell].nodes;
      const auto in_cell = [&](int node) {
        return std::find(nodes.begin(), nodes.end(), node) != nodes.end();
      };
      if (std::all_of(side.nodes.begin(), side.nodes.end(), in_cell)) owners.push_back(cell);
    }
    if (owners.size() != 1) {
      RefuseKey(
          key,
          "the group {} of {} is not on the body's surface, so a pressure has no direction. Give a traction.",
          Quoted(group.name), mesh.source);
    }
    const Element cell = mesh.cells[owners[0]];
    const Point inward =
        mesh.Position(cell, cell.shape->center()) - mesh.Position(side, side.shape->center());
    const Jacobian jacobian(mesh.nodes, side, mesh.dimension, side.shape->Gradients(side.shape->center()));
    signs[e] = Dot(Normal(body, jacobian), inward) > 0 ? 1 : -1;
  }
  return signs;
}

}  // namespace

SparseVector UnitForce(const Body& body, const Group& group, int axis, const std::string& key) {
  SparseVector forces = Uniform(body, group, axis);
  double total = 0;
  for (const Entry& entry : forces) total += entry.value;
  if (!(total > 0))
    RefuseKey(key, "the group {} has no area to spread a force over. Name another.", Quoted(group.name));
  for (Entry& entry : forces) entry.value /= total;
  return forces;
}

SparseVector UnitTraction(const Body& body, const Group& group, int axis, const std::string& key) {
  RequireSurface(body, group, key);
  return Uniform(body, group, axis);
}

SparseVector UnitPressure(const Body& body, const Group& group, const std::string& key) {
  RequireSurface(body, group, key);
  const std::vector<double> signs = InwardSigns(body, group, key);
  return Integrate(body, group, [&](int element, const Jacobian& jacobian) {
    return signs[element] * Normal(body, jacobian);
  });
}

}  // namespace matident
