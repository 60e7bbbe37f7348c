#include "core/fem/surface/surface_load.h"

#include <algorithm>
#include <functional>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/fem/surface/surface.h"

namespace matident {
namespace {

// The load per unit measure on an element, given its Jacobian. Only those of the group's dimension count.
using Density = std::function<Point(int element, const Jacobian& jacobian)>;

SparseVector Integrate(const Body& body, const Group& group, const Density& density) {
  const Mesh& mesh = *body.mesh;
  std::map<int, double> forces;
  for (int e = 0, counted = 0; e < group.elements.size(); ++e) {
    const Element element = group.elements[e];
    if (element.shape->dimension() != group.dimension) continue;
    for (const auto& [position, weight] : element.shape->fine_quadrature()) {
      const Jacobian jacobian(mesh.nodes, element, mesh.dimension, element.shape->Gradients(position));
      const double depth =
          group.dimension == 0 && mesh.dimension > 1 ? 1 : body.Depth(mesh.Position(element, position));
      const Point load = weight * std::abs(jacobian.determinant) * depth * density(counted, jacobian);
      const std::array<double, kMaxNodes> values = element.shape->Values(position);
      for (int a = 0; a < element.shape->size(); ++a) {
        for (int axis = 0; axis < mesh.dimension; ++axis) {
          if (load[axis] != 0) forces[body.Dof(element.nodes[a], axis)] += values[a] * load[axis];
        }
      }
    }
    ++counted;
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
  const std::vector<Face> faces = FacesOf(body, group, key);
  return Integrate(body, group, [&](int face, const Jacobian& jacobian) {
    return faces[face].inward * jacobian.tangents[body.dimension() - 1];
  });
}

}  // namespace matident
