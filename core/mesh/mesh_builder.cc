#include "core/mesh/mesh_builder.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// 1 or -1 if the cell has that orientation at each Gauss point, and 0 if it is flat or twisted.
int Orientation(const Mesh& mesh, const Element& cell,
                const std::vector<std::array<Point, kMaxNodes>>& gradients) {
  Box box;
  for (const int node : cell.nodes) box.Include(mesh.nodes[node]);
  const double least = 1e-12 * std::pow(box.Diagonal(), mesh.dimension);
  size_t positive = 0;
  size_t negative = 0;
  for (const auto& at_point : gradients) {
    const double determinant = Jacobian(mesh.nodes, cell, mesh.dimension, at_point).determinant;
    positive += determinant > least ? 1 : 0;
    negative += determinant < -least ? 1 : 0;
  }
  return positive == gradients.size() ? 1 : negative == gradients.size() ? -1 : 0;
}

void Flatten(Mesh& mesh) {
  const Box box = mesh.Bounds();
  if (box.high[2] - box.low[2] > 1e-8 * box.Diagonal()) {
    RefuseFile(mesh.source, 0,
               "the mesh has surfaces that leave the x-y plane, but no volume. Draw a 2D specimen in the x-y "
               "plane; for a 3D one, mesh the volume and put it in a physical group.");
  }
  for (Point& node : mesh.nodes) node[2] = 0;
}

}  // namespace

void MeshBuilder::AddNode(long number, const Point& position, long line) {
  if (!node_of_number_.emplace(number, nodes_.size()).second) {
    RefuseFile(source_, line, "node {} is defined twice. Export the mesh again.", number);
  }
  nodes_.push_back(position);
}

int MeshBuilder::AddElement(const Shape& shape, std::span<const long> nodes, const Origin& origin) {
  std::array<int, kMaxNodes> indices{};
  for (size_t a = 0; a < nodes.size(); ++a) {
    const auto found = node_of_number_.find(nodes[a]);
    if (found == node_of_number_.end()) {
      RefuseFile(FileOf(origin), origin.line,
                 "element {} uses node {}, which the file does not define. Export the mesh again.",
                 origin.number, nodes[a]);
    }
    indices[a] = found->second;
  }
  const std::span<const int> used = std::span(indices).first(nodes.size());
  // MSH 2.2 repeats an element for each group that holds it.
  if (const int last = elements_.size() - 1;
      last >= 0 && elements_[last].shape == &shape &&
      std::equal(used.begin(), used.end(), elements_[last].nodes.begin())) {
    return last;
  }
  elements_.Add(shape, used);
  origins_.push_back(origin);
  return elements_.size() - 1;
}

void MeshBuilder::AddToGroup(const std::string& name, int element) {
  std::vector<int>& members = groups_[name];
  if (members.empty() || members.back() != element) members.push_back(element);
}

std::string MeshBuilder::FileOf(const Origin& origin) const {
  return origin.file.empty() ? source_ : std::string(origin.file);
}

Mesh MeshBuilder::Build(std::vector<int>* kept) const {
  Mesh mesh{.source = source_};
  for (int e = 0; e < elements_.size(); ++e)
    mesh.dimension = std::max(mesh.dimension, elements_[e].shape->dimension());
  if (mesh.dimension < 2) {
    RefuseFile(
        source_, 0,
        "the mesh has no surface or volume elements. Gmsh saves only what is in a physical group, so put "
        "the specimen itself in one.");
  }

  std::vector<int> handles;
  std::vector<int> renumbered(nodes_.size(), -1);
  for (int e = 0; e < elements_.size(); ++e) {
    if (elements_[e].shape->dimension() != mesh.dimension) continue;
    handles.push_back(e);
    for (const int node : elements_[e].nodes) renumbered[node] = 0;
  }
  for (size_t node = 0; node < nodes_.size(); ++node) {
    if (renumbered[node] < 0) continue;
    renumbered[node] = static_cast<int>(mesh.nodes.size());
    mesh.nodes.push_back(nodes_[node]);
  }
  std::vector<int> nodes;
  const auto copy = [&](int e, ElementList& list) {
    nodes.clear();
    for (const int node : elements_[e].nodes) nodes.push_back(renumbered[node]);
    if (std::find(nodes.begin(), nodes.end(), -1) == nodes.end()) list.Add(*elements_[e].shape, nodes);
  };
  for (const int e : handles) copy(e, mesh.cells);

  for (const auto& [name, members] : groups_) {
    // Gmsh numbers the groups of each dimension apart. Points and edges of one name are meant to go together.
    const bool numbered = ParseNumber(name).has_value();
    std::map<int, Group> parts;
    for (const int e : members) {
      const int dimension = elements_[e].shape->dimension();
      Group& part = parts[numbered || dimension == mesh.dimension ? dimension : 0];
      part.dimension = std::max(part.dimension, dimension);
      copy(e, part.elements);
    }
    for (auto& [kind, group] : parts) {
      constexpr std::array kWords = {"point ", "curve ", "surface ", "volume "};
      group.name = parts.size() > 1 ? kWords.at(group.dimension) + name : name;
      if (parts.size() > 1) group.shared_name = name;
      if (group.elements.size() > 0) mesh.groups.push_back(std::move(group));
    }
  }
  if (mesh.dimension == 2) Flatten(mesh);
  CheckCells(mesh, handles);
  if (kept != nullptr) *kept = std::move(renumbered);
  return mesh;
}

void MeshBuilder::CheckCells(const Mesh& mesh, const std::vector<int>& handles) const {
  std::map<const Shape*, std::vector<std::array<Point, kMaxNodes>>> gradients;
  std::vector<int> orientations;
  std::map<long, long> votes;
  for (int cell = 0; cell < mesh.cells.size(); ++cell) {
    const Shape& shape = *mesh.cells[cell].shape;
    const Origin& origin = origins_[handles[cell]];
    if (shape.order() != mesh.cells[0].shape->order()) {
      RefuseFile(FileOf(origin), origin.line,
                 "linear and quadratic elements are mixed. Mesh everything with one order.");
    }
    if (!gradients.contains(&shape)) {
      for (const QuadraturePoint& point : shape.quadrature())
        gradients[&shape].push_back(shape.Gradients(point.position));
    }
    orientations.push_back(Orientation(mesh, mesh.cells[cell], gradients[&shape]));
    votes[origin.part] += orientations.back();
  }
  for (int cell = 0; cell < mesh.cells.size(); ++cell) {
    const Origin& origin = origins_[handles[cell]];
    // A surface that was drawn clockwise has all its elements clockwise, and is sound.
    const int expected = mesh.dimension == 2 && votes[origin.part] < 0 ? -1 : 1;
    if (orientations[cell] == expected) continue;
    const Point center = mesh.Position(mesh.cells[cell], mesh.cells[cell].shape->center());
    RefuseFile(
        FileOf(origin), origin.line,
        "element {} near ({:.4g}, {:.4g}, {:.4g}) is inverted or flat. Mesh again, more finely where the "
        "boundary is curved.",
        origin.number, center[0], center[1], center[2]);
  }
}

}  // namespace matident
