#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/mesh/point.h"
#include "core/mesh/shape.h"

namespace matident {

struct Element {
  const Shape* shape;
  std::span<const int> nodes;
};

// Elements of any mix of shapes.
class ElementList {
 public:
  void Add(const Shape& shape, std::span<const int> nodes) {
    shapes_.push_back(&shape);
    starts_.push_back(nodes_.size());
    nodes_.insert(nodes_.end(), nodes.begin(), nodes.end());
  }
  int size() const { return static_cast<int>(shapes_.size()); }
  Element operator[](int i) const {
    return {shapes_[i], std::span(nodes_).subspan(starts_[i], shapes_[i]->size())};
  }
  // Ascending, each once.
  std::vector<int> UniqueNodes() const;

 private:
  std::vector<const Shape*> shapes_;
  std::vector<size_t> starts_;
  std::vector<int> nodes_;
};

// Named points, edges, faces or cells.
struct Group {
  std::string name;
  int dimension = 0;
  ElementList elements;
  // The name in the file, where groups of several dimensions share it. `name` is then like "curve 1".
  std::string shared_name;
};

struct Mesh {
  std::string source;  // Names the file in messages.
  int dimension = 0;
  std::vector<Point> nodes;  // Each belongs to a cell.
  ElementList cells;
  std::vector<Group> groups;

  // Throws an InputError about the job key `key` if there is no such group. Of several that share the name,
  // it takes the one of the `wanted` dimension, or by default the only one that is not of cells.
  const Group& FindGroup(const std::string& name, const std::string& key, int wanted = -1) const;
  Box Bounds() const;
  Point Position(const Element& element, const Point& reference) const;
};

// The derivatives of the map from a reference element into space, at one position.
struct Jacobian {
  std::array<Point, 3> tangents{};  // Along each reference axis. Those of absent axes are unit normals.
  double determinant = 0;           // The ratio of lengths, areas or volumes. Negative in a mirrored cell.

  Jacobian(std::span<const Point> positions, const Element& element, int space_dimension,
           const std::array<Point, kMaxNodes>& gradients);
  // The rows of the inverse, which are the spatial gradients of the reference coordinates.
  std::array<Point, 3> Inverse() const;
};

// The cells around each node.
class NodeCells {
 public:
  explicit NodeCells(const Mesh& mesh);
  std::span<const int> operator[](int node) const {
    return std::span(cells_).subspan(starts_[node], starts_[node + 1] - starts_[node]);
  }

 private:
  std::vector<size_t> starts_;
  std::vector<int> cells_;
};

// For each cell, those that share a whole side with it.
std::vector<std::vector<int>> CellNeighbors(const Mesh& mesh);

}  // namespace matident
