#include "core/mesh/primitives.h"

#include <functional>
#include <numbers>

namespace matident {
namespace {

// One direction of a block, with the names of the groups at its two ends.
struct BlockAxis {
  std::vector<double> nodes;
  std::array<const char*, 2> ends;

  // `place` maps the fraction of the elements to that of the length.
  BlockAxis(double length, int elements, const std::function<double(double)>& place,
            std::array<const char*, 2> names)
      : nodes{0}, ends(names) {
    for (int i = 1; i <= elements; ++i) {
      const double end = i == elements ? length : length * place(static_cast<double>(i) / elements);
      nodes.insert(nodes.end(), {(nodes.back() + end) / 2, end});
    }
  }
};

double Even(double fraction) { return fraction; }
double FineAtBothEnds(double fraction) { return (1 - std::cos(std::numbers::pi * fraction)) / 2; }
double FineAtFarEnd(double fraction) { return std::sin(std::numbers::pi * fraction / 2); }

// A neck is about as long as the specimen is wide, however long that is.
std::function<double(double)> FineAtNeck(double length_over_width) {
  const double growth = std::log1p(2 * length_over_width);
  return [growth](double fraction) { return std::sinh(growth * fraction) / std::sinh(growth); };
}

// The last element is about `fineness` times the mean one.
std::function<double(double)> GradedToFarEnd(double fineness) {
  const double growth = std::max(1.5 * std::log(1 / fineness), 0.1);
  return [growth](double fraction) { return 1 - std::expm1(growth * (1 - fraction)) / std::expm1(growth); };
}

// An axis whose elements have the size h(x) = size + growth * (distance of x from `fine`).
BlockAxis GradedAxis(double length, const std::array<double, 2>& fine, double size, double growth,
                     std::array<const char*, 2> names) {
  const auto count_over = [=](double distance) { return std::log1p(growth * distance / size) / growth; };
  const auto distance_of = [=](double count) { return size * std::expm1(growth * count) / growth; };
  const double before = count_over(fine[0]), within = (fine[1] - fine[0]) / size;
  const double total = before + within + count_over(length - fine[1]);
  const auto place = [&](double fraction) {
    const double count = fraction * total - before;
    if (count < 0) return (fine[0] - distance_of(-count)) / length;
    return (count < within ? fine[0] + count * size : fine[1] + distance_of(count - within)) / length;
  };
  constexpr int kLeastElements = 3;
  return {length, std::max(static_cast<int>(std::ceil(total)), kLeastElements), place, names};
}

// How many elements follow each other along an axis, and how far apart their nodes' numbers are.
struct Stride {
  int elements, nodes;
};

void AddBlock(int first_node, std::span<const Stride> strides, ElementList& list) {
  constexpr std::array kGmshTypes = {15, 8, 10, 12};
  const Shape& shape = *Shape::FromGmsh(kGmshTypes.at(strides.size()));
  int count = 1;
  for (const Stride& stride : strides) count *= stride.elements;
  for (int element = 0; element < count; ++element) {
    std::vector<int> nodes;
    for (const Point& at : shape.nodes()) {
      int& node = nodes.emplace_back(first_node);
      for (int axis = 0, rest = element; axis < std::ssize(strides); rest /= strides[axis++].elements)
        node += (2 * (rest % strides[axis].elements) + 1 + static_cast<int>(at[axis])) * strides[axis].nodes;
    }
    list.Add(shape, nodes);
  }
}

// Its nodes count along x first.
Mesh BlockMesh(const char* source, const std::vector<BlockAxis>& axes) {
  const auto dimension = static_cast<int>(axes.size());
  Mesh mesh{.source = source, .dimension = dimension};
  std::vector<Stride> strides;
  int count = 1;
  for (const BlockAxis& axis : axes) {
    strides.push_back({static_cast<int>(axis.nodes.size() / 2), count});
    count *= static_cast<int>(axis.nodes.size());
  }
  mesh.nodes.resize(count);
  for (int node = 0; node < count; ++node) {
    for (int axis = 0; axis < dimension; ++axis)
      mesh.nodes[node][axis] = axes[axis].nodes[node / strides[axis].nodes % axes[axis].nodes.size()];
  }
  AddBlock(0, strides, mesh.cells);
  for (int axis = dimension - 1; axis >= 0; --axis) {
    std::vector<Stride> across = strides;
    across.erase(across.begin() + axis);
    for (int end = 0; end < 2; ++end) {
      Group& group = mesh.groups.emplace_back(Group{axes[axis].ends.at(end), dimension - 1});
      AddBlock(end * 2 * strides[axis].elements * strides[axis].nodes, across, group.elements);
    }
  }
  mesh.groups.push_back({"specimen", dimension, mesh.cells});
  return mesh;
}

// The mean of each size across stays what it was.
Mesh Tapered(Mesh mesh, int along, double half_length, double taper) {
  for (Point& node : mesh.nodes) {
    const double factor = 1 - taper / 2 * std::cos(std::numbers::pi * node[along] / half_length);
    for (int axis = 0; axis < 3; ++axis) node[axis] *= axis == along ? 1 : factor;
  }
  return mesh;
}

}  // namespace

Mesh ColumnMesh(double height, int elements) {
  return BlockMesh("the column", {{height, elements, FineAtBothEnds, {"bottom", "top"}}});
}

Mesh CylinderMesh(double radius, double height, int radial_elements, int axial_elements) {
  return BlockMesh("the cylinder", {{radius, radial_elements, FineAtFarEnd, {"axis", "side"}},
                                    {height, axial_elements, FineAtBothEnds, {"bottom", "top"}}});
}

Mesh LayerMesh(double radius, double thickness, const std::array<double, 2>& fine, double size) {
  constexpr double kGrowth = 0.45;
  // A mixture drains through a thin skin at first.
  constexpr double kHeightOverWidth = 0.5;
  return BlockMesh("the layer", {GradedAxis(radius, {std::min(fine[0], radius), std::min(fine[1], radius)},
                                            size, kGrowth, {"axis", "side"}),
                                 GradedAxis(thickness, {thickness, thickness}, kHeightOverWidth * size,
                                            kGrowth, {"bottom", "top"})});
}

Mesh DiscMesh(double radius, double thickness, const std::array<int, 2>& elements) {
  return BlockMesh(
      "the disc",
      {{radius, elements[0], GradedToFarEnd(thickness / 2 * elements[0] / radius), {"axis", "side"}},
       {thickness, elements[1], Even, {"bottom", "top"}}});
}

Mesh TubeMesh(double inner_radius, double thickness, double length, const std::array<int, 2>& elements) {
  Mesh mesh = BlockMesh(
      "the tube",
      {{thickness, elements[0], Even, {"inner", "outer"}},
       {length / 2, elements[1], GradedToFarEnd(thickness * elements[1] / length), {"middle", "end"}}});
  for (Point& node : mesh.nodes) node[0] += inner_radius;
  return mesh;
}

Mesh RoundBarMesh(double diameter, double length, double taper, const std::array<int, 2>& elements) {
  return Tapered(BlockMesh("the round bar",
                           {{diameter / 2, elements[0], Even, {"axis", "side"}},
                            {length / 2, elements[1], FineAtNeck(length / diameter), {"middle", "end"}}}),
                 1, length / 2, taper);
}

Mesh FlatBarMesh(const Point& sizes, double taper, const std::array<int, 3>& elements) {
  const double slenderness = sizes[0] / std::sqrt(sizes[1] * sizes[2]);
  return Tapered(
      BlockMesh("the flat bar", {{sizes[0] / 2, elements[0], FineAtNeck(slenderness), {"middle", "end"}},
                                 {sizes[1] / 2, elements[1], Even, {"mid_width", "side"}},
                                 {sizes[2] / 2, elements[2], Even, {"mid_thickness", "face"}}}),
      0, sizes[0] / 2, taper);
}

}  // namespace matident
