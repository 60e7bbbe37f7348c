#include "core/mesh/shape.h"

#include <algorithm>
#include <utility>

#include "core/mesh/quadrature.h"

namespace matident {
namespace {

// All nodes of the quadratic element. Each further node lies midway between the two corners that it lists.
std::vector<Point> ReferenceNodes(int dimension, bool simplex) {
  std::vector<Point> nodes;
  std::vector<std::vector<int>> means;
  if (dimension == 0) {
    nodes = {{0, 0, 0}};
  } else if (dimension == 1) {
    nodes = {{-1, 0, 0}, {1, 0, 0}};
    means = {{0, 1}};
  } else if (simplex && dimension == 2) {
    nodes = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
    means = {{0, 1}, {1, 2}, {2, 0}};
  } else if (simplex) {
    nodes = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    means = {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};
  } else if (dimension == 2) {
    nodes = {{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}};
    means = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}};
  } else {
    nodes = {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1},
             {-1, -1, 1},  {1, -1, 1},  {1, 1, 1},  {-1, 1, 1}};
    means = {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7},
             {5, 6}, {6, 7}, {0, 2}, {0, 5}, {0, 7}, {1, 6}, {2, 7}, {4, 6}, {0, 6}};
  }
  for (const std::vector<int>& pair : means) nodes.push_back(0.5 * (nodes[pair[0]] + nodes[pair[1]]));
  return nodes;
}

// The monomials that the shape functions span. The serendipity elements square at most one coordinate.
std::vector<std::array<int, 3>> Monomials(int dimension, bool simplex, int order, bool serendipity) {
  std::vector<std::array<int, 3>> powers;
  for (int i = 0; i <= (dimension > 0 ? order : 0); ++i) {
    for (int j = 0; j <= (dimension > 1 ? order : 0); ++j) {
      for (int k = 0; k <= (dimension > 2 ? order : 0); ++k) {
        if (simplex ? i + j + k <= order : !serendipity || i / 2 + j / 2 + k / 2 <= 1)
          powers.push_back({i, j, k});
      }
    }
  }
  return powers;
}

// Gauss-Jordan elimination, written out so that the client needs no algebra library.
std::vector<double> Inverse(std::vector<double> a, int n) {
  std::vector<double> inverse(a.size());
  for (int i = 0; i < n; ++i) inverse[i * n + i] = 1;
  for (int column = 0; column < n; ++column) {
    int pivot = column;
    for (int row = column; row < n; ++row) {
      if (std::abs(a[row * n + column]) > std::abs(a[pivot * n + column])) pivot = row;
    }
    const double scale = 1 / a[pivot * n + column];
    for (std::vector<double>* matrix : {&a, &inverse}) {
      for (int j = 0; j < n; ++j) {
        std::swap((*matrix)[pivot * n + j], (*matrix)[column * n + j]);
        (*matrix)[column * n + j] *= scale;
      }
    }
    for (int row = 0; row < n; ++row) {
      const double factor = row == column ? 0 : a[row * n + column];
      for (int j = 0; j < n; ++j) {
        a[row * n + j] -= factor * a[column * n + j];
        inverse[row * n + j] -= factor * inverse[column * n + j];
      }
    }
  }
  return inverse;
}

// [axis][power]
// Calls `sum` with the number of nodes, as a constant for the shapes under most DIC points, so that it
// unrolls.
template <typename Sum>
auto WithSize(int size, const Sum& sum) {
  if (size == 6) return sum(std::integral_constant<int, 6>());
  if (size == 8) return sum(std::integral_constant<int, 8>());
  return sum(size);
}

std::array<Point, 3> PowersAt(const Point& x) {
  return {{{1, x[0], x[0] * x[0]}, {1, x[1], x[1] * x[1]}, {1, x[2], x[2] * x[2]}}};
}

}  // namespace

Shape::Shape(std::string name, int gmsh_type, int dimension, bool simplex, int size)
    : name_(std::move(name)),
      gmsh_type_(gmsh_type),
      dimension_(dimension),
      simplex_(simplex),
      nodes_(ReferenceNodes(dimension, simplex)) {
  const bool serendipity = size < static_cast<int>(nodes_.size());
  nodes_.resize(size);
  powers_ = Monomials(dimension, simplex, order(), serendipity);
  std::vector<double> vandermonde;
  for (const Point& node : nodes_) {
    const std::array<Point, 3> x = PowersAt(node);
    for (const auto& [i, j, k] : powers_) vandermonde.push_back(x[0][i] * x[1][j] * x[2][k]);
  }
  coefficients_ = Inverse(std::move(vandermonde), size);
  quadrature_ = simplex ? SimplexRule(dimension, 2 * order() - 2) : CubeRule(dimension, order() + 1);
  fine_quadrature_ = simplex ? SimplexRule(dimension, 2 * order()) : quadrature_;
}

std::span<const Shape> Shape::All() {
  static const std::vector<Shape> shapes = {
      {"point", 15, 0, false, 1},          {"line2", 1, 1, false, 2},
      {"line3", 8, 1, false, 3},           {"triangle3", 2, 2, true, 3},
      {"triangle6", 9, 2, true, 6},        {"quadrilateral4", 3, 2, false, 4},
      {"quadrilateral8", 16, 2, false, 8}, {"quadrilateral9", 10, 2, false, 9},
      {"tetrahedron4", 4, 3, true, 4},     {"tetrahedron10", 11, 3, true, 10},
      {"hexahedron8", 5, 3, false, 8},     {"hexahedron20", 17, 3, false, 20},
      {"hexahedron27", 12, 3, false, 27}};
  return shapes;
}

const Shape* Shape::FromGmsh(int type) {
  for (const Shape& shape : All()) {
    if (shape.gmsh_type() == type) return &shape;
  }
  return nullptr;
}

const Shape& Shape::Linear() const {
  return *std::ranges::find_if(All(), [&](const Shape& other) {
    return other.dimension() == dimension_ && other.size() == corners();
  });
}

Point Shape::center() const {
  Point sum{};
  for (int a = 0; a < corners(); ++a) sum = sum + nodes_[a];
  return (1.0 / corners()) * sum;
}

std::array<double, kMaxNodes> Shape::Values(const Point& position) const {
  const std::array<Point, 3> x = PowersAt(position);
  return WithSize(size(), [&](auto n) {
    std::array<double, kMaxNodes> values{};
    for (int m = 0; m < n; ++m) {
      const auto& [i, j, k] = powers_[m];
      const double monomial = x[0][i] * x[1][j] * x[2][k];
      for (int a = 0; a < n; ++a) values[a] += coefficients_[m * n + a] * monomial;
    }
    return values;
  });
}

std::array<Point, kMaxNodes> Shape::Gradients(const Point& position) const {
  const std::array<Point, 3> x = PowersAt(position);
  const auto slope = [&](int axis, int power) { return power == 0 ? 0 : power * x[axis][power - 1]; };
  return WithSize(size(), [&](auto n) {
    std::array<Point, kMaxNodes> gradients{};
    for (int m = 0; m < n; ++m) {
      const auto& [i, j, k] = powers_[m];
      const Point monomial = {slope(0, i) * x[1][j] * x[2][k], x[0][i] * slope(1, j) * x[2][k],
                              x[0][i] * x[1][j] * slope(2, k)};
      for (int a = 0; a < n; ++a) gradients[a] = gradients[a] + coefficients_[m * n + a] * monomial;
    }
    return gradients;
  });
}

Point Shape::Clamp(Point position) const {
  double sum = 0;
  for (int i = 0; i < dimension_; ++i) {
    position[i] = simplex_ ? std::max(position[i], 0.0) : std::clamp(position[i], -1.0, 1.0);
    sum += position[i];
  }
  return simplex_ && sum > 1 ? (1 / sum) * position : position;
}

}  // namespace matident
