#include "core/model/bar/bar_elements.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "core/mesh/quadrature.h"

namespace matident {
namespace {

// The ends of [-1, 1], and the extremes of Legendre's polynomial between them.
std::vector<double> LobattoNodes(int order) {
  std::vector<double> nodes;
  for (int a = 0; a <= order; ++a) {
    double x = -std::cos(std::numbers::pi * a / order);
    for (int iteration = 0; iteration < 30; ++iteration) {
      double lower = 1, legendre = x;
      for (int n = 2; n <= order; ++n)
        lower = std::exchange(legendre, ((2 * n - 1) * x * legendre - (n - 1) * lower) / n);
      x -= (x * legendre - lower) / ((order + 1) * legendre);
    }
    nodes.push_back(x);
  }
  return nodes;
}

}  // namespace

BarElements::BarElements(double length, double area, int count, int order)
    : size_(length / count), count_(count), order_(order), nodes_(LobattoNodes(order)) {
  for (const auto& [position, weight] : CubeRule(1, order + 1)) {
    points_.push_back(position[0]);
    volumes_.push_back(weight * area * size_ / 2);
  }
  for (size_t slope = 0; slope < 2; ++slope) {
    bases_[slope].resize(order + 1, order + 1);
    for (int q = 0; q <= order; ++q) bases_[slope].row(q) = Basis(points_[q], slope == 1);
    weighted_[slope] = Eigen::Map<const Vector>(volumes_.data(), order + 1).asDiagonal() * bases_[slope];
  }
}

Vector BarElements::Basis(double position, bool slope) const {
  Vector basis(order_ + 1);
  for (int a = 0; a <= order_; ++a) {
    double value = 1, derivative = 0;
    for (int b = 0; b <= order_; ++b) {
      if (b == a) continue;
      derivative = (derivative * (position - nodes_[b]) + value) / (nodes_[a] - nodes_[b]);
      value *= (position - nodes_[b]) / (nodes_[a] - nodes_[b]);
    }
    basis[a] = slope ? 2 * derivative / size_ : value;
  }
  return basis;
}

double BarElements::Position(Index point) const {
  const Index element = point / (order_ + 1);
  return size_ * (static_cast<double>(element) + (1 + points_[point % (order_ + 1)]) / 2);
}

SparseVector BarElements::Probe(double x, bool slope) const {
  const int element = std::clamp(static_cast<int>(x / size_), 0, count_ - 1);
  const Vector basis = Basis(2 * (x / size_ - element) - 1, slope);
  SparseVector probe;
  for (int a = 0; a <= order_; ++a) probe.push_back({element * order_ + a, basis[a]});
  return probe;
}

SparseVector BarElements::PointProbe(double x) const {
  const int element = std::clamp(static_cast<int>(x / size_), 0, count_ - 1);
  const double position = 2 * (x / size_ - element) - 1;
  SparseVector probe;
  for (int q = 0; q <= order_; ++q) {
    double weight = 1;
    for (int other = 0; other <= order_; ++other)
      weight *= other == q ? 1 : (position - points_[other]) / (points_[q] - points_[other]);
    probe.push_back({element * (order_ + 1) + q, weight});
  }
  return probe;
}

Band BarElements::Assemble(const Vector& inertia, const Vector& stiffness) const {
  Band band(nodes(), order_);
  for (Index point = 0; point < points(); ++point) {
    const Index first = point / (order_ + 1) * order_, q = point % (order_ + 1);
    for (int a = 0; a <= order_; ++a) {
      for (int b = 0; b <= a; ++b)
        band(first + a, first + b) += inertia[point] * weighted_[0](q, a) * bases_[0](q, b) +
                                      stiffness[point] * weighted_[1](q, a) * bases_[1](q, b);
    }
  }
  return band;
}

}  // namespace matident
