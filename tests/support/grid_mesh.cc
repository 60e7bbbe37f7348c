#include "tests/support/grid_mesh.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <stdexcept>

namespace matident {
namespace {

const Shape& FindShape(const std::function<bool(const Shape&)>& matches) {
  const auto found = std::ranges::find_if(Shape::All(), matches);
  if (found == Shape::All().end()) throw std::invalid_argument("no such shape");
  return *found;
}

const Shape& SideOf(const Shape& cell) {
  if (cell.name() == "hexahedron27") return ShapeNamed("quadrilateral9");
  return FindShape([&](const Shape& side) {
    return side.dimension() == cell.dimension() - 1 && side.order() == cell.order() &&
           side.simplex() == (cell.simplex() && cell.dimension() == 3);
  });
}

// The corners of the elements that fill the grid cell at `origin`, which spans `axes`.
std::vector<std::vector<Point>> Fill(const Shape& shape, const Point& origin, std::vector<int> axes) {
  std::vector<std::vector<Point>> elements;
  if (!shape.simplex()) {
    std::vector<Point>& corners = elements.emplace_back(shape.corners(), origin);
    for (int a = 0; a < shape.corners(); ++a) {
      for (size_t i = 0; i < axes.size(); ++i) corners[a][axes[i]] += shape.nodes()[a][i] > 0 ? 1 : 0;
    }
    return elements;
  }
  // Kuhn's simplices, one for each order in which to walk along the axes.
  do {
    std::vector<Point>& corners = elements.emplace_back(1, origin);
    for (const int axis : axes) ++corners.emplace_back(Point(corners.back()))[axis];
    const Point third = axes.size() == 3 ? corners[3] - origin : Point{0, 0, 1};
    if (Dot(Cross(corners[1] - origin, corners[2] - origin), third) < 0) std::swap(corners[1], corners[2]);
  } while (std::next_permutation(axes.begin(), axes.end()));
  return elements;
}

class GridWriter {
 public:
  explicit GridWriter(const GridMesh& grid) : grid_(grid), dimension_(ShapeNamed(grid.shape).dimension()) {}

  // All cells, or the side on which `axis` has the grid coordinate `level`.
  void AddGroup(const std::string& name, const Shape& shape, int axis, int level) {
    names_ += fmt::format("{} {} \"{}\"\n", shape.dimension(), ++groups_, name);
    std::vector<int> axes;
    for (int i = 0; i < dimension_; ++i) {
      if (i != axis) axes.push_back(i);
    }
    for (int cell = 0; cell < std::lround(std::pow(grid_.cells, axes.size())); ++cell) {
      Point origin{};
      if (axis >= 0) origin[axis] = level;
      for (int i = 0, rest = cell; i < shape.dimension(); ++i, rest /= grid_.cells)
        origin[axes[i]] = rest % grid_.cells;
      for (const std::vector<Point>& corners : Fill(shape, origin, axes)) AddElement(shape, corners);
    }
  }

  std::string Text() const {
    return fmt::format(
        "$MeshFormat\n2.2 0 "
        "8\n$EndMeshFormat\n$PhysicalNames\n{}\n{}$EndPhysicalNames\n$Nodes\n{}\n{}$EndNodes\n$Elements\n{}"
        "\n{}$EndElements\n",
        groups_, names_, numbers_.size(), nodes_, element_count_, elements_);
  }

 private:
  Point Distorted(Point corner) const {
    const double seed = Dot(corner, {12.9, 78.2, 37.7});
    for (int i = 0; i < dimension_; ++i) {
      if (corner[i] > 0 && corner[i] < grid_.cells) corner[i] += grid_.distortion * std::sin(seed + 2 * i);
    }
    return corner;
  }

  void AddElement(const Shape& shape, const std::vector<Point>& corners) {
    const Shape& linear = shape.Linear();
    elements_ += fmt::format("{} {} 2 {} 1", ++element_count_, shape.gmsh_type(), groups_);
    for (const Point& reference : shape.nodes()) {
      Point place{};
      Point position{};
      for (int a = 0; a < shape.corners(); ++a) {
        place = place + linear.Values(reference)[a] * corners[a];
        position = position + linear.Values(reference)[a] / grid_.cells * Distorted(corners[a]);
      }
      const auto [entry, added] = numbers_.emplace(
          std::array{std::lround(2 * place[0]), std::lround(2 * place[1]), std::lround(2 * place[2])},
          numbers_.size() + 1);
      position = grid_.map(position);
      if (added) nodes_ += fmt::format("{} {} {} {}\n", entry->second, position[0], position[1], position[2]);
      elements_ += fmt::format(" {}", entry->second);
    }
    elements_ += "\n";
  }

  const GridMesh& grid_;
  int dimension_;
  std::map<std::array<long, 3>, size_t> numbers_;
  int groups_ = 0;
  int element_count_ = 0;
  std::string names_, nodes_, elements_;
};

}  // namespace

const Shape& ShapeNamed(const std::string& name) {
  return FindShape([&](const Shape& shape) { return shape.name() == name; });
}

std::string GridMesh::Msh22() const {
  const Shape& cell = ShapeNamed(shape);
  GridWriter writer(*this);
  writer.AddGroup("body", cell, -1, 0);
  for (int axis = 0; axis < cell.dimension(); ++axis) {
    for (const int side : {0, 1})
      writer.AddGroup(fmt::format("{}{}", "xyz"[axis], side), SideOf(cell), axis, side * cells);
  }
  return writer.Text();
}

}  // namespace matident
