#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "core/mesh/point.h"

namespace matident {

inline constexpr int kMaxNodes = 27;

struct QuadraturePoint {
  Point position;
  double weight;
};

// A reference element with its shape functions. Positions and node order are Gmsh's.
class Shape {
 public:
  // Null for a type that is not supported.
  static const Shape* FromGmsh(int type);
  static std::span<const Shape> All();

  const std::string& name() const { return name_; }
  int gmsh_type() const { return gmsh_type_; }
  int dimension() const { return dimension_; }
  bool simplex() const { return simplex_; }
  int size() const { return static_cast<int>(nodes_.size()); }
  // The corners are the first nodes.
  int corners() const { return simplex_ ? dimension_ + 1 : 1 << dimension_; }
  int order() const { return size() > corners() ? 2 : 1; }
  const std::vector<Point>& nodes() const { return nodes_; }
  Point center() const;
  // The element of its corners alone.
  const Shape& Linear() const;

  // Integrates the stiffness of an undistorted element exactly.
  const std::vector<QuadraturePoint>& quadrature() const { return quadrature_; }
  // One degree or more above quadrature(), for loads and for the radius in axisymmetric integrals.
  const std::vector<QuadraturePoint>& fine_quadrature() const { return fine_quadrature_; }

  std::array<double, kMaxNodes> Values(const Point& position) const;
  std::array<Point, kMaxNodes> Gradients(const Point& position) const;
  // A position of the element near `position`, or itself if it is inside.
  Point Clamp(Point position) const;

 private:
  Shape(std::string name, int gmsh_type, int dimension, bool simplex, int size);

  std::string name_;
  int gmsh_type_;
  int dimension_;
  bool simplex_;
  std::vector<Point> nodes_;
  // Shape function a is the sum over m of coefficients_[m * size() + a] times the monomial powers_[m].
  std::vector<std::array<int, 3>> powers_;
  std::vector<double> coefficients_;
  std::vector<QuadraturePoint> quadrature_, fine_quadrature_;
};

}  // namespace matident
