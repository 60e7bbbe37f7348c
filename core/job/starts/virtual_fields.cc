#include "core/job/starts/virtual_fields.h"

#include <algorithm>

#include "core/measure/triangulation.h"

namespace matident {
namespace {

// Along x and y. They are those of the mean deformation gradient, so a rigid turn adds nothing.
std::optional<std::array<double, 2>> MeanStrainOf(const Frame& frame, const PointCloud& cloud,
                                                  std::span<const Triangle> triangles, const Point& signs) {
  const std::array<std::span<const double>, 2> moved = {frame.Column("ux"), frame.Column("uy")};
  if (moved[0].empty() || moved[1].empty()) return std::nullopt;
  std::array<Point, 2> sums{};  // Of the displacement's derivative along x and along y, times the area.
  double area = 0;
  for (const Triangle& triangle : triangles) {
    std::array<Point, 2> slopes{};
    std::array<Point, 3> places{};
    for (size_t k = 0; k < 3; ++k) {
      const int point = cloud.members[triangle.corners[k]].point;
      places[k] = (*frame.positions)[point];
      const Point gradient =
          triangle.gradients[k][0] * triangle.tangents[0] + triangle.gradients[k][1] * triangle.tangents[1];
      const Point displacement = {signs[0] * moved[0][point], signs[1] * moved[1][point], 0};
      for (size_t axis = 0; axis < 2; ++axis) slopes[axis] = slopes[axis] + gradient[axis] * displacement;
    }
    if (std::isnan(Dot(slopes[0], slopes[1]))) continue;
    const double own = Length(Cross(places[1] - places[0], places[2] - places[0])) / 2;
    for (size_t axis = 0; axis < 2; ++axis) sums[axis] = sums[axis] + own * slopes[axis];
    area += own;
  }
  if (area == 0) return std::nullopt;
  return std::array{Length(Point{1, 0, 0} + (1 / area) * sums[0]) - 1,
                    Length(Point{0, 1, 0} + (1 / area) * sums[1]) - 1};
}

double AreaOf(const Mesh& mesh) {
  double area = 0;
  for (int c = 0; c < mesh.cells.size(); ++c) {
    const std::span<const int> nodes = mesh.cells[c].nodes;
    const size_t corners = nodes.size() == 3 || nodes.size() == 6 ? 3 : 4;
    const Point& first = mesh.nodes[nodes[0]];
    for (size_t k = 2; k < corners; ++k)
      area += Length(Cross(mesh.nodes[nodes[k - 1]] - first, mesh.nodes[nodes[k]] - first)) / 2;
  }
  return area;
}

}  // namespace

std::optional<MeanStrains> MeanStrainsOf(const DicSetup& dic) {
  // A start needs no more, and each new set of points is triangulated.
  constexpr size_t kMostFrames = 40;
  MeanStrains found;
  std::array<std::vector<double>, 2> strains;
  std::optional<PointCloud> cloud;
  std::vector<Triangle> triangles;
  const std::vector<Point>* triangulated = nullptr;
  for (size_t f = 0; f < dic.frames->size(); f += 1 + (dic.frames->size() - 1) / kMostFrames) {
    const Frame& frame = (*dic.frames)[f];
    if (!cloud || frame.positions.get() != triangulated)
      triangles = Triangulate(*frame.positions, cloud.emplace(*frame.positions, *dic.locator), *dic.locator);
    triangulated = frame.positions.get();
    const auto mean = MeanStrainOf(frame, *cloud, triangles, dic.factor * dic.signs);
    if (!mean) continue;
    found.times.push_back(frame.time + dic.clock_offset);
    for (size_t axis = 0; axis < 2; ++axis) strains[axis].push_back((*mean)[axis]);
  }
  if (found.times.empty()) return std::nullopt;
  const auto peak = [](const std::vector<double>& values) {
    return std::max(std::ranges::max(values), -std::ranges::min(values));
  };
  found.axis = peak(strains[1]) > peak(strains[0]) ? 1 : 0;
  found.along = strains[found.axis];
  found.across = strains[1 - found.axis];
  return found;
}

double MeanSection(const Body& body, int axis) {
  const Box box = body.mesh->Bounds();
  const Point size = box.high - box.low;
  if (body.dimension() == 1) return body.thickness;
  if (body.dimension() == 3) return size[0] * size[1] * size[2] / size[axis];
  return AreaOf(*body.mesh) * body.Depth(0.5 * (box.low + box.high)) / size[axis];
}

}  // namespace matident
