#include "core/measure/triangulation.h"

#include <algorithm>

#include "core/base/robust.h"
#include "core/material/math/spectral.h"
#include "core/mesh/delaunay.h"

namespace matident {
namespace {

// Of a triangle's height to its longest side.
constexpr double kLeastAspect = 0.2;

// Two coordinates for each point. Empty if they all lie on a line.
std::vector<double> Flatten(std::span<const Point> points) {
  Point center{};
  for (const Point& point : points) center = center + (1.0 / static_cast<double>(points.size())) * point;
  Symmetric<double> moments{};
  for (const Point& point : points) {
    for (int i = 0; i < 3; ++i) {
      for (int j = i; j < 3; ++j)
        moments[kEntryOfComponent[3 * i + j]] += (point[i] - center[i]) * (point[j] - center[j]);
    }
  }
  const Basis<double> axes = Eigenvectors(moments);
  const Symmetric<double> principal = InBasis(moments, axes, false);
  std::vector<double> flat;
  if (!(principal[1] > 1e-10 * principal[2])) return flat;
  for (const Point& point : points)
    flat.insert(flat.end(), {Dot(axes[1], point - center), Dot(axes[2], point - center)});
  return flat;
}

bool LiesOnMesh(const std::array<Point, 3>& corners, const Locator& locator) {
  const Point center = (1.0 / 3) * (corners[0] + corners[1] + corners[2]);
  for (int k = 0; k < 3; ++k) {
    if (!locator.Find(0.5 * (corners[k] + corners[(k + 1) % 3])) ||
        !locator.Find(0.5 * (corners[k] + center)))
      return false;
  }
  return locator.Find(center).has_value();
}

}  // namespace

std::vector<Triangle> Triangulate(std::span<const Point> positions, const PointCloud& cloud,
                                  const Locator& locator) {
  std::vector<Point> points;
  for (const PointCloud::Member& member : cloud.members) points.push_back(positions[member.point]);
  std::vector<Triangle> candidates;
  std::vector<double> radii;  // Of the circumcircles, which hold no other point.
  for (const std::array<int, 3>& corners : Delaunay(Flatten(points))) {
    const Point a = points[corners[1]] - points[corners[0]], b = points[corners[2]] - points[corners[0]];
    const Point normal = Cross(a, b);
    const double twice_area = Length(normal), longest = std::max({Length(a), Length(b), Length(b - a)});
    if (!(twice_area > kLeastAspect * longest * longest)) continue;
    if (!LiesOnMesh({points[corners[0]], points[corners[1]], points[corners[2]]}, locator)) continue;
    const Point along = (1 / Length(a)) * a, across = (1 / twice_area) * Cross(normal, along);
    const std::array<double, 2> second = {Dot(b, across) / twice_area, -Dot(b, along) / twice_area};
    const std::array<double, 2> third = {0, Length(a) / twice_area};
    candidates.push_back({corners, {along, across}, {{{-second[0], -second[1] - third[1]}, second, third}}});
    radii.push_back(Length(a) * Length(b) * Length(b - a) / (2 * twice_area));
  }

  // On a regular grid, one absent point widens the circle by sqrt 2. Scattered points leave wider gaps by
  // chance.
  std::vector<double> scratch = radii;
  const double usual = Median(scratch);
  for (double& radius : scratch) radius = std::abs(radius - usual);
  const double widest = std::max(1.25 * usual, usual + 3 * kDeviationPerMedian * Median(scratch));
  std::vector<Triangle> triangles;
  for (size_t t = 0; t < candidates.size(); ++t) {
    if (radii[t] <= widest) triangles.push_back(candidates[t]);
  }
  return triangles;
}

}  // namespace matident
