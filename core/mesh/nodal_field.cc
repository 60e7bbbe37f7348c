#include "core/mesh/nodal_field.h"

#include <algorithm>

namespace matident {
namespace {

// Numbers the nodes that `cells` use in the order of `positions`.
Mesh Compacted(const ElementList& cells, std::span<const Point> positions, int dimension) {
  Mesh mesh{.dimension = dimension};
  std::vector<int> numbers(positions.size());
  for (const int node : cells.UniqueNodes()) {
    numbers[node] = static_cast<int>(mesh.nodes.size());
    mesh.nodes.push_back(positions[node]);
  }
  for (int c = 0; c < cells.size(); ++c) {
    std::vector<int> nodes;
    for (const int node : cells[c].nodes) nodes.push_back(numbers[node]);
    mesh.cells.Add(*cells[c].shape, nodes);
  }
  return mesh;
}

}  // namespace

SparseVector NodalField::Weights(const Point& position) const {
  SparseVector weights;
  if (const std::optional<Location> location = locator.Find(position)) {
    const Element cell = mesh.cells[location->element];
    const std::array<double, kMaxNodes> values = cell.shape->Values(location->reference);
    for (size_t a = 0; a < cell.nodes.size(); ++a) weights.push_back({cell.nodes[a], values[a]});
  }
  return weights;
}

Mesh CornerMesh(const Mesh& mesh) {
  ElementList cells;
  for (int c = 0; c < mesh.cells.size(); ++c)
    cells.Add(mesh.cells[c].shape->Linear(), mesh.cells[c].nodes.first(mesh.cells[c].shape->corners()));
  return Compacted(cells, mesh.nodes, mesh.dimension);
}

Mesh BoxMesh(const Box& box, std::span<const int> counts, const Mesh* body) {
  const int dimension = static_cast<int>(counts.size());
  std::array<int, 3> n = {1, 1, 1};
  std::ranges::copy(counts, n.begin());
  const std::array strides = {1, n[0], n[0] * n[1]};
  const auto index = [&](int node, int axis) { return node / strides[axis] % n[axis]; };
  std::vector<Point> positions(static_cast<size_t>(n[0]) * n[1] * n[2]);
  for (int node = 0; node < std::ssize(positions); ++node) {
    for (int axis = 0; axis < dimension; ++axis)
      positions[node][axis] = std::lerp(box.low[axis], box.high[axis], index(node, axis) / (n[axis] - 1.0));
  }

  // By its first node.
  std::vector<bool> touched(positions.size(), body == nullptr);
  for (int c = 0; body != nullptr && c < body->cells.size(); ++c) {
    Box around;
    for (const int node : body->cells[c].nodes) around.Include(body->nodes[node]);
    std::array<int, 3> low{}, high{};
    for (int axis = 0; axis < dimension; ++axis) {
      const auto cell = [&](double x, double inward) {
        return std::clamp(
            static_cast<int>((x - box.low[axis]) / (box.high[axis] - box.low[axis]) * (n[axis] - 1) + inward),
            0, n[axis] - 2);
      };
      low[axis] = cell(around.low[axis], 1e-9);
      high[axis] = cell(around.high[axis], -1e-9);
    }
    for (int k = low[2]; k <= high[2]; ++k) {
      for (int j = low[1]; j <= high[1]; ++j) {
        for (int i = low[0]; i <= high[0]; ++i) touched[i + j * strides[1] + k * strides[2]] = true;
      }
    }
  }

  const Shape& shape = *Shape::FromGmsh(2 * dimension - 1);
  ElementList cells;
  for (int first = 0; first < std::ssize(positions); ++first) {
    bool kept = touched[first];
    std::vector<int> nodes(shape.size(), first);
    for (int axis = 0; axis < dimension; ++axis) {
      kept = kept && index(first, axis) + 1 < n[axis];
      for (int a = 0; a < shape.size(); ++a) nodes[a] += shape.nodes()[a][axis] > 0 ? strides[axis] : 0;
    }
    if (kept) cells.Add(shape, nodes);
  }
  return Compacted(cells, positions, dimension);
}

}  // namespace matident
