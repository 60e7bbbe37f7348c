#include "core/estimate/mcre/solid/solid_reconstruction.h"

#include <algorithm>

#include "core/estimate/mcre/solid/step_matrix.h"

namespace matident {
namespace {

// With their positions among a material's components.
std::vector<std::pair<std::string, int>> StressComponents(const Body& body, bool finite) {
  std::vector<std::pair<std::string, int>> components;
  for (int i = 0; i < 3; ++i) {
    for (int j = finite ? 0 : i; j < 3; ++j) {
      const bool within = std::max(i, j) < body.dimension();
      const bool across = i == j && body.dimension() == 2 && body.kinematics != Kinematics::kPlaneStress;
      if (within || across) components.emplace_back(std::string{"xyz"[i], "xyz"[j]}, 3 * i + j);
    }
  }
  return components;
}

}  // namespace

void AddSolidFields(const SolidSolution& solution, size_t most_values, Reconstruction& found) {
  const auto& [solid, share, spaces, steps, relaxed, law, tangent, norm] = solution;
  const Body& body = solid.body;
  const Mesh& mesh = *body.mesh;
  found.dimension = mesh.dimension;
  for (int c = 0; c < mesh.cells.size(); ++c)
    found.places.push_back(mesh.Position(mesh.cells[c], mesh.cells[c].shape->center()));
  const int frames = steps.back().frame + 1;
  const auto stride = static_cast<int>(1 + frames * found.places.size() / most_values);
  const Index kept = (frames - 1) / stride + 1;
  found.error.resize(kept, share.cells);
  const std::vector<std::pair<std::string, int>> components = StressComponents(body, law.traits().finite);
  for (const auto& [name, component] : components)
    found.stresses.push_back({name, RowMatrix(kept, share.cells)});
  for (const ContinuumSetup::Edge& edge : solid.unknown_edges) {
    Reconstruction::Edge& added = found.edges.emplace_back(Reconstruction::Edge{edge.name});
    for (const int node : edge.nodes) added.places.push_back(mesh.nodes[node]);
    added.forces.assign(body.dimension(), RowMatrix(kept, std::ssize(edge.nodes)));
  }

  const SparseMatrix stiffness = StiffnessMatrix(share, norm.stiffness());
  RowMatrix stresses, relief;
  Vector volumes, works;
  for (Index k = 0; k < std::ssize(steps); ++k) {
    if (steps[k].frame < 0 || (frames - 1 - steps[k].frame) % stride != 0) continue;
    const Index row = std::ssize(found.times);
    found.times.push_back(steps[k].time);
    Vector gap = Vector::Zero(share.rows);
    AddProduct(norm.work(), spaces.tests, relaxed.local().gaps.data() + k * spaces.tests.cols(), gap.data());
    law.Integrate(relaxed.displacements(), k, stresses, volumes);
    tangent.Integrate(norm.moduli(), gap, relief, works);
    const double mean_work = norm.work() / frames / volumes.sum();
    found.error.row(row) = (works.cwiseQuotient(volumes) / mean_work).cwiseMax(0).cwiseSqrt();
    for (size_t c = 0; const auto& [name, component] : components)
      found.stresses[c++].values.row(row) =
          (stresses.col(component) - relief.col(component)).cwiseQuotient(volumes);
    Vector forces = relaxed.internal_forces().col(k);
    AddProduct(-1, stiffness, gap.data(), forces.data());
    for (size_t e = 0; const ContinuumSetup::Edge& edge : solid.unknown_edges) {
      for (int axis = 0; axis < body.dimension(); ++axis) {
        for (Index i = 0; const int node : edge.nodes)
          found.edges[e].forces[axis](row, i++) = forces[body.Dof(node, axis)];
      }
      ++e;
    }
  }
}

}  // namespace matident
