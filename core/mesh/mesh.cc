#include "core/mesh/mesh.h"

#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

std::vector<int> ElementList::UniqueNodes() const {
  std::vector<int> nodes = nodes_;
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

const Group& Mesh::FindGroup(const std::string& name, const std::string& key, int wanted) const {
  std::vector<std::string> names;
  for (const Group& group : groups) names.push_back(group.name);
  if (const std::optional<size_t> index = FindName(names, name)) return groups[*index];
  std::vector<const Group*> suitable;
  std::vector<std::string> sharing;
  for (const Group& group : groups) {
    if (group.shared_name.empty() || !FindName({group.shared_name}, name)) continue;
    sharing.push_back(Quoted(group.name));
    if (wanted < 0 ? group.dimension < dimension : group.dimension == wanted) suitable.push_back(&group);
  }
  if (suitable.size() == 1) return *suitable[0];
  if (!sharing.empty())
    RefuseKey(key, "{} has several groups {}. Name one of them: {}.", source, Quoted(name), Join(sharing));
  RefuseKey(key, "{} has no group {}. {}", source, Quoted(name),
            names.empty() ? "Give it a physical group or a set of that name." : Suggest(name, names));
}

Box Mesh::Bounds() const {
  Box box;
  for (const Point& node : nodes) box.Include(node);
  return box;
}

Point Mesh::Position(const Element& element, const Point& reference) const {
  const std::array<double, kMaxNodes> values = element.shape->Values(reference);
  Point position{};
  for (size_t a = 0; a < element.nodes.size(); ++a) position = position + values[a] * nodes[element.nodes[a]];
  return position;
}

Jacobian::Jacobian(std::span<const Point> positions, const Element& element, int space_dimension,
                   const std::array<Point, kMaxNodes>& gradients) {
  const int dimension = element.shape->dimension();
  for (size_t a = 0; a < element.nodes.size(); ++a) {
    for (int i = 0; i < dimension; ++i)
      tangents[i] = tangents[i] + gradients[a][i] * positions[element.nodes[a]];
  }
  const auto unit = [](const Point& direction) { return (1 / Length(direction)) * direction; };
  if (dimension == 0) {
    tangents = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  } else if (dimension == 1) {
    const bool along_z = std::abs(tangents[0][2]) > 0.9 * Length(tangents[0]);
    tangents[1] = space_dimension == 1 ? Point{0, 1, 0}
                                       : unit(Cross(along_z ? Point{1, 0, 0} : Point{0, 0, 1}, tangents[0]));
    tangents[2] = space_dimension == 3 ? unit(Cross(tangents[0], tangents[1])) : Point{0, 0, 1};
  } else if (dimension == 2) {
    tangents[2] = space_dimension == 3 ? unit(Cross(tangents[0], tangents[1])) : Point{0, 0, 1};
  }
  determinant = Dot(Cross(tangents[0], tangents[1]), tangents[2]);
}

std::array<Point, 3> Jacobian::Inverse() const {
  const double scale = 1 / determinant;
  return {scale * Cross(tangents[1], tangents[2]), scale * Cross(tangents[2], tangents[0]),
          scale * Cross(tangents[0], tangents[1])};
}

NodeCells::NodeCells(const Mesh& mesh) : starts_(mesh.nodes.size() + 1) {
  for (int cell = 0; cell < mesh.cells.size(); ++cell) {
    for (const int node : mesh.cells[cell].nodes) ++starts_[node + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  cells_.resize(starts_.back());
  std::vector<size_t> next = starts_;
  for (int cell = 0; cell < mesh.cells.size(); ++cell) {
    for (const int node : mesh.cells[cell].nodes) cells_[next[node]++] = cell;
  }
}

std::vector<std::vector<int>> CellNeighbors(const Mesh& mesh) {
  const NodeCells around(mesh);
  std::vector<std::vector<int>> neighbors(mesh.cells.size());
  std::vector<int> shared(mesh.cells.size());
  for (int cell = 0; cell < mesh.cells.size(); ++cell) {
    const Element element = mesh.cells[cell];
    const std::span<const int> corners = element.nodes.first(element.shape->corners());
    for (const int node : corners) {
      for (const int other : around[node]) {
        if (other != cell && ++shared[other] == mesh.dimension) neighbors[cell].push_back(other);
      }
    }
    for (const int node : corners) {
      for (const int other : around[node]) shared[other] = 0;
    }
    std::sort(neighbors[cell].begin(), neighbors[cell].end());
  }
  return neighbors;
}

}  // namespace matident
