#pragma once

#include <functional>
#include <string>

#include "core/mesh/shape.h"

namespace matident {

// A mapped unit square or cube, with the groups "body" and "x0", "x1", "y0" and so on for its sides.
struct GridMesh {
  std::string shape = "quadrilateral8";
  int cells = 2;  // Along each axis.
  std::function<Point(const Point&)> map = [](const Point& unit) { return unit; };
  double distortion = 0;  // Moves the inner corners by up to this share of a cell. Edges stay straight.

  std::string Msh22() const;
};

const Shape& ShapeNamed(const std::string& name);

}  // namespace matident
