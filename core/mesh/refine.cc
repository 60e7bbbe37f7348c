#include "core/mesh/refine.h"

#include <algorithm>
#include <map>

namespace matident {
namespace {

// The corners of each part of a shape, in its own coordinates.
std::vector<std::vector<Point>> PartsOf(const Shape& shape) {
  const auto middle = [&](int a, int b) { return 0.5 * (shape.nodes()[a] + shape.nodes()[b]); };
  std::vector<std::vector<Point>> parts(shape.corners());
  for (int a = 0; a < shape.corners(); ++a) {
    for (int b = 0; b < shape.corners(); ++b) parts[a].push_back(middle(a, b));
  }
  if (shape.simplex() && shape.dimension() == 2) parts.push_back({middle(1, 2), middle(2, 0), middle(0, 1)});
  if (!shape.simplex() || shape.dimension() != 3) return parts;
  // What is left of a tetrahedron is four more, around one diagonal.
  const std::array ring = {middle(0, 1), middle(1, 2), middle(2, 3), middle(3, 0)};
  for (int k = 0; k < 4; ++k) {
    std::vector<Point>& p =
        parts.emplace_back(std::vector{middle(0, 2), middle(1, 3), ring[k], ring[(k + 1) % 4]});
    if (Dot(Cross(p[1] - p[0], p[2] - p[0]), p[3] - p[0]) < 0) std::swap(p[2], p[3]);
  }
  return parts;
}

}  // namespace

Mesh Refined(const Mesh& mesh) {
  Mesh fine{mesh.source, mesh.dimension};
  // A new node is known by the weights of the old ones in it, on which neighbours agree.
  std::map<std::vector<std::pair<int, long>>, int> known;
  const auto node_at = [&](const Element& element, const Point& reference) {
    const std::array<double, kMaxNodes> weights = element.shape->Values(reference);
    std::vector<std::pair<int, long>> key;
    for (int a = 0; a < element.shape->size(); ++a) {
      if (const long weight = std::lround(4096 * weights[a]); weight != 0)
        key.emplace_back(element.nodes[a], weight);
    }
    std::ranges::sort(key);
    const auto [node, added] = known.emplace(key, static_cast<int>(fine.nodes.size()));
    if (added) fine.nodes.push_back(mesh.Position(element, reference));
    return node->second;
  };
  const auto refine = [&](const ElementList& elements) {
    ElementList list;
    for (int e = 0; e < elements.size(); ++e) {
      const Shape& shape = *elements[e].shape;
      for (const std::vector<Point>& corners : PartsOf(shape)) {
        std::vector<int> nodes;
        for (const Point& node : shape.nodes()) {
          const std::array<double, kMaxNodes> weights = shape.Linear().Values(node);
          Point reference{};
          for (size_t a = 0; a < corners.size(); ++a) reference = reference + weights[a] * corners[a];
          nodes.push_back(node_at(elements[e], reference));
        }
        list.Add(shape, nodes);
      }
    }
    return list;
  };
  fine.cells = refine(mesh.cells);
  for (const Group& group : mesh.groups) {
    if (group.dimension > 0) {
      fine.groups.push_back({group.name, group.dimension, refine(group.elements)});
      continue;
    }
    // A set of nodes gains those that lie between its own.
    const std::vector<int> own = group.elements.UniqueNodes();
    ElementList& points = fine.groups.emplace_back(Group{group.name, 0}).elements;
    for (const auto& [key, node] : known) {
      if (std::ranges::all_of(
              key, [&](const auto& weight) { return std::ranges::binary_search(own, weight.first); }))
        points.Add(*group.elements[0].shape, std::array{node});
    }
  }
  return fine;
}

}  // namespace matident
