#include "core/mesh/sides.h"

#include <algorithm>
#include <set>

namespace matident {
namespace {

std::vector<std::vector<int>> CornersOfSides(const Shape& shape) {
  if (shape.dimension() < 2) return {};
  if (shape.dimension() == 2 && shape.simplex()) return {{0, 1}, {1, 2}, {2, 0}};
  if (shape.dimension() == 2) return {{0, 1}, {1, 2}, {2, 3}, {3, 0}};
  if (shape.simplex()) return {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}};
  return {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}};
}

// The richest shape on these corners for whose nodes `whole` has its own.
Side SideOn(const Shape& whole, const std::vector<int>& corners) {
  Side best{};
  for (const Shape& shape : Shape::All()) {
    if (shape.dimension() != whole.dimension() - 1 || shape.corners() != std::ssize(corners)) continue;
    Side side{&shape};
    for (const Point& reference : shape.nodes()) {
      const std::array<double, kMaxNodes> weights = shape.Linear().Values(reference);
      Point position{};
      for (size_t a = 0; a < corners.size(); ++a)
        position = position + weights[a] * whole.nodes()[corners[a]];
      for (int a = 0; a < whole.size(); ++a) {
        if (Length(whole.nodes()[a] - position) < 0.01) side.nodes.push_back(a);
      }
    }
    if (std::ssize(side.nodes) == shape.size() && side.nodes.size() > best.nodes.size()) best = side;
  }
  return best;
}

// Collects the elements that lie within a set of nodes, each once.
class ElementsWithin {
 public:
  explicit ElementsWithin(const std::vector<int>& nodes) : nodes_(nodes) {}

  bool Holds(std::span<const int> nodes) const {
    return std::ranges::all_of(nodes, [&](int node) { return std::ranges::binary_search(nodes_, node); });
  }
  void Offer(const Shape& shape, std::span<const int> nodes) {
    if (!Holds(nodes)) return;
    std::vector<int> corners(nodes.begin(), nodes.begin() + shape.corners());
    std::ranges::sort(corners);
    // A collapsed cell has sides that are mere lines or points.
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    if (std::ssize(corners) > shape.dimension() && seen_.insert(corners).second) list_.Add(shape, nodes);
  }
  bool UseAll() const { return list_.UniqueNodes().size() == nodes_.size(); }
  const ElementList& list() const { return list_; }

 private:
  const std::vector<int>& nodes_;
  std::set<std::vector<int>> seen_;
  ElementList list_;
};

}  // namespace

std::vector<int> Side::NodesIn(const Element& element) const {
  std::vector<int> found;
  for (const int a : nodes) found.push_back(element.nodes[a]);
  return found;
}

const std::vector<Side>& SidesOf(const Shape& shape) {
  static const std::vector<std::vector<Side>> sides = [] {
    std::vector<std::vector<Side>> all;
    for (const Shape& whole : Shape::All()) {
      std::vector<Side>& own = all.emplace_back();
      for (const std::vector<int>& corners : CornersOfSides(whole)) own.push_back(SideOn(whole, corners));
    }
    return all;
  }();
  return sides[&shape - Shape::All().data()];
}

bool IsOuterSide(const Mesh& mesh, const NodeCells& around, std::span<const int> nodes) {
  std::set<int> owners;
  for (const int cell : around[nodes[0]]) {
    const auto in_cell = [&](int node) { return std::ranges::count(mesh.cells[cell].nodes, node) > 0; };
    if (std::ranges::all_of(nodes, in_cell)) owners.insert(cell);
  }
  return owners.size() == 1;
}

ElementList ElementsSpannedBy(const Mesh& mesh, const NodeCells& around, const std::vector<int>& nodes) {
  std::vector<int> near;
  for (const int node : nodes) near.insert(near.end(), around[node].begin(), around[node].end());
  std::ranges::sort(near);
  near.erase(std::unique(near.begin(), near.end()), near.end());

  ElementsWithin cells(nodes), outer(nodes), sides(nodes), edges(nodes), points(nodes);
  for (const int cell : near) cells.Offer(*mesh.cells[cell].shape, mesh.cells[cell].nodes);
  if (cells.UseAll()) return cells.list();
  for (const int cell : near) {
    for (const Side& side : SidesOf(*mesh.cells[cell].shape)) {
      const std::vector<int> own = side.NodesIn(mesh.cells[cell]);
      if (outer.Holds(own) && IsOuterSide(mesh, around, own)) outer.Offer(*side.shape, own);
      sides.Offer(*side.shape, own);
      for (const Side& edge : SidesOf(*side.shape)) edges.Offer(*edge.shape, edge.NodesIn({side.shape, own}));
    }
  }
  for (const ElementsWithin* found : {&outer, &sides, &edges}) {
    if (found->UseAll()) return found->list();
  }
  for (const int node : nodes) points.Offer(*Shape::FromGmsh(15), std::array{node});
  return points.list();
}

}  // namespace matident
