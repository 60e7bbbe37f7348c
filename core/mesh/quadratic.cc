#include "core/mesh/quadratic.h"

#include <algorithm>
#include <map>

namespace matident {
namespace {

// The one with nodes on its edges alone.
const Shape& QuadraticShapeOf(const Shape& linear) {
  const Shape* found = &linear;
  for (const Shape& shape : Shape::All()) {
    if (shape.order() == 2 && &shape.Linear() == &linear &&
        (found == &linear || shape.size() < found->size()))
      found = &shape;
  }
  return *found;
}

}  // namespace

std::shared_ptr<const Mesh> WithQuadraticSimplices(std::shared_ptr<const Mesh> mesh) {
  bool locks = false;
  for (int c = 0; c < mesh->cells.size(); ++c)
    locks = locks || (mesh->cells[c].shape->simplex() && mesh->cells[c].shape->order() == 1);
  if (!locks) return mesh;

  auto raised = std::make_shared<Mesh>(*mesh);
  std::map<std::vector<int>, int> middles;  // By the ends of the edge.
  const auto raise = [&](const ElementList& elements) {
    ElementList list;
    for (int e = 0; e < elements.size(); ++e) {
      const Element element = elements[e];
      const Shape& shape = QuadraticShapeOf(*element.shape);
      std::vector<int> nodes(element.nodes.begin(), element.nodes.end());
      for (int a = element.shape->size(); a < shape.size(); ++a) {
        const std::array<double, kMaxNodes> weights = element.shape->Values(shape.nodes()[a]);
        std::vector<int> ends;
        for (int b = 0; b < element.shape->size(); ++b) {
          if (weights[b] > 0.1) ends.push_back(element.nodes[b]);
        }
        std::ranges::sort(ends);
        const auto [middle, added] = middles.emplace(ends, static_cast<int>(raised->nodes.size()));
        if (added) raised->nodes.push_back(mesh->Position(element, shape.nodes()[a]));
        nodes.push_back(middle->second);
      }
      list.Add(shape, nodes);
    }
    return list;
  };
  raised->cells = raise(mesh->cells);
  for (Group& group : raised->groups) group.elements = raise(group.elements);
  return raised;
}

Mesh OnItsCorners(const Mesh& mesh) {
  Mesh lowered = mesh;
  lowered.nodes.clear();
  std::vector<int> numbers(mesh.nodes.size(), -1);
  const auto lower = [&](const ElementList& elements, bool adds_nodes) {
    ElementList list;
    for (int e = 0; e < elements.size(); ++e) {
      const Shape& shape = elements[e].shape->Linear();
      std::vector<int> nodes;
      for (const int node : elements[e].nodes.first(shape.size())) {
        if (numbers[node] < 0 && adds_nodes) {
          numbers[node] = static_cast<int>(lowered.nodes.size());
          lowered.nodes.push_back(mesh.nodes[node]);
        }
        nodes.push_back(numbers[node]);
      }
      // A group of points may name the middle of an edge.
      if (std::ranges::count(nodes, -1) == 0) list.Add(shape, nodes);
    }
    return list;
  };
  lowered.cells = lower(mesh.cells, true);
  for (Group& group : lowered.groups) group.elements = lower(group.elements, false);
  return lowered;
}

}  // namespace matident
