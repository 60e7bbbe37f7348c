#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/base/sparse_vector.h"
#include "core/mesh/locator.h"

namespace matident {

// In the order of job.proto.
enum class Penalty { kSmoothness, kCurvature, kTotalVariation };

// A parameter that is linear between the nodes of a mesh of its own.
struct NodalField {
  std::string name;
  Mesh mesh;
  Locator locator{mesh, mesh.cells, mesh.dimension};
  Penalty penalty = Penalty::kSmoothness;
  std::optional<double> weight;

  NodalField(std::string parameter, Mesh from) : name(std::move(parameter)), mesh(std::move(from)) {}
  NodalField(const NodalField&) = delete;
  NodalField& operator=(const NodalField&) = delete;

  // Of each node at a position. Empty off the mesh.
  SparseVector Weights(const Point& position) const;
};

// The same cells with their corners alone.
Mesh CornerMesh(const Mesh& mesh);
// With `counts` nodes along each axis. Unless `body` is null, it keeps only the cells that this touches.
Mesh BoxMesh(const Box& box, std::span<const int> counts, const Mesh* body);

}  // namespace matident
