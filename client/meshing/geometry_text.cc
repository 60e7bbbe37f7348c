#include "client/meshing/geometry_text.h"

#include <fmt/core.h>

#include <algorithm>

namespace matident {
namespace {

// A corner that is close to the last would need tiny elements. Those of the cut edges stay.
std::vector<Point> MainCorners(const Outline& outline, double least) {
  const auto is_cut = [&](const Point& corner) {
    return std::min(corner[0] - outline.begin, outline.end - corner[0]) < 1e-6 * least;
  };
  std::vector<Point> corners;
  for (const Point& corner : outline.polygon) {
    const bool near_cut = std::min(corner[0] - outline.begin, outline.end - corner[0]) < least;
    const bool near_void = std::ranges::any_of(outline.voids, [&](const Disc& disc) {
      return std::abs(Length(corner - disc.center) - disc.radius) < least;
    });
    const bool near_last = !corners.empty() && Length(corner - corners.back()) < least;
    if (is_cut(corner) || !(near_cut || near_void || near_last)) corners.push_back(corner);
  }
  return corners;
}

// The sizes on a lattice of triangles. The strain may change by about half its largest value across an
// element.
std::string SizeView(const Outline& outline, const PointField& frame, double size) {
  constexpr double kChangeOverLargest = 0.5, kSmallestOverSize = 0.3;
  constexpr size_t kNearest = 20;
  const double pitch = size / 2;
  const double low = std::ranges::min(outline.polygon, {}, [](const Point& corner) { return corner[1]; })[1];
  const int columns = static_cast<int>((outline.end - outline.begin) / pitch) + 4,
            rows = static_cast<int>(outline.width() / pitch) + 4;
  const auto place = [&](int i, int j) {
    return Point{outline.begin + (i - 1) * pitch, low + (j - 1) * pitch, 0};
  };
  std::vector<double> strains;
  double largest = 0;
  for (int k = 0; k < columns * rows; ++k) {
    const Point at = place(k / rows, k % rows);
    strains.push_back(outline.Contains(at)
                          ? frame.MotionAt(outline.ToFrames(at), kNearest).StrainAlong(outline.direction)
                          : NAN);
    largest = std::fmax(largest, std::abs(strains.back()));
  }
  const auto size_at = [&](int i, int j) {
    double change = 0;
    for (const auto& [k, l] : {std::pair{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}}) {
      if (k >= 0 && k < columns && l >= 0 && l < rows)
        change = std::fmax(change, std::abs(strains[k * rows + l] - strains[i * rows + j]));
    }
    return change > 0
               ? std::clamp(kChangeOverLargest * largest * pitch / change, kSmallestOverSize * size, size)
               : size;
  };
  std::string text = "View \"size\" {\n";
  for (int i = 0; i + 1 < columns; ++i) {
    for (int j = 0; j + 1 < rows; ++j) {
      for (const auto& [k, l] : {std::pair{i + 1, j}, {i, j + 1}}) {
        const Point a = place(i, j), b = place(k, l), c = place(i + 1, j + 1);
        text += fmt::format("ST({},{},0,{},{},0,{},{},0){{{},{},{}}};\n", a[0], a[1], b[0], b[1], c[0], c[1],
                            size_at(i, j), size_at(k, l), size_at(i + 1, j + 1));
      }
    }
  }
  return text + "};\nBackground Mesh View[0];\n";
}

}  // namespace

double UsualElementSize(const Outline& outline) {
  constexpr double kElementsAcross = 5;
  return outline.width() / kElementsAcross;
}

std::string GeometryText(const Outline& outline, const PointField& frame, double size) {
  // At the usual size. Quadratic elements then give the stress at a hole to a few per cent.
  constexpr double kElementsOnACircle = 24, kFewestOnACircle = 10;
  const double on_a_circle =
      std::max(std::round(kElementsOnACircle * UsualElementSize(outline) / size), kFewestOnACircle);
  const std::vector<Point> corners = MainCorners(outline, size / 2);
  const size_t count = corners.size();
  std::string text = "SetFactory(\"OpenCASCADE\");\n";
  for (size_t k = 0; k < count; ++k)
    text += fmt::format("Point({}) = {{{}, {}, 0}};\n", k + 1, corners[k][0], corners[k][1]);
  for (size_t k = 1; k <= count; ++k) text += fmt::format("Line({0}) = {{{0}, {1}}};\n", k, k % count + 1);
  text += fmt::format("Curve Loop(1) = {{1:{}}};\nPlane Surface(1) = {{1}};\n", count);
  for (size_t k = 2; const Disc& disc : outline.voids)
    text += fmt::format("Disk({}) = {{{}, {}, 0, {}}};\n", k++, disc.center[0], disc.center[1], disc.radius);
  if (!outline.voids.empty())
    text += fmt::format("BooleanDifference{{Surface{{1}}; Delete;}}{{Surface{{2:{}}}; Delete;}}\n",
                        outline.voids.size() + 1);
  const double near = 1e-3 * size, far = 1e6 * size;
  for (const auto& [name, at] : {std::pair{"left", outline.begin}, {"right", outline.end}})
    text += fmt::format("Physical Curve(\"{}\") = Curve In BoundingBox{{{}, {}, -1, {}, {}, 1}};\n", name,
                        at - near, -far, at + near, far);
  text += "Physical Surface(\"specimen\") = Surface{:};\n";
  text += fmt::format("Mesh.MeshSizeMax = {};\nMesh.MeshSizeFromCurvature = {};\nMesh.ElementOrder = 2;\n",
                      size, on_a_circle);
  return text + SizeView(outline, frame, size);
}

}  // namespace matident
