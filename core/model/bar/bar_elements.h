#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/band.h"
#include "core/fem/body.h"

namespace matident {

// Equal elements of one order along a bar, with Gauss and Lobatto's nodes, and order + 1 Gauss points in
// each.
class BarElements {
 public:
  static constexpr int kHighestOrder = 6;

  // Nodal numbers, with what is taken of them at the points: their value or their slope.
  struct Source {
    const double* nodal;
    bool slope;
  };
  struct Sink {
    double* nodal;
    bool slope;
  };

  BarElements(double length, double area, int count, int order);

  int count() const { return count_; }
  Index nodes() const { return Index{count_} * order_ + 1; }
  Index points() const { return Index{count_} * (order_ + 1); }
  double Position(Index point) const;
  double Volume(Index point) const { return volumes_[point % (order_ + 1)]; }
  // What gives the value or the slope at x from the nodes.
  SparseVector Probe(double x, bool slope) const;
  // What gives a value at x from those at the points.
  SparseVector PointProbe(double x) const;
  // The integral of `inertia` N' N + `stiffness` B' B, which are given at the points.
  Band Assemble(const Vector& inertia, const Vector& stiffness) const;

  // Calls `each`(point, lane, volume, values of the sources) for each point and group of lanes in rows of
  // `width` numbers, and adds the integrals of what it returns to the sinks. L is double, or an array of
  // lanes.
  template <typename L, size_t kIn, size_t kOut, typename Each>
  void Integrate(const std::array<Source, kIn>& sources, const std::array<Sink, kOut>& sinks, Index width,
                 const Each& each) const {
    [&]<int... kOrders>(std::integer_sequence<int, kOrders...>) {
      ((order_ == kOrders + 1 ? Sweep<kOrders + 2, L>(sources, sinks, width, each) : void()), ...);
    }
    (std::make_integer_sequence<int, kHighestOrder>());
  }

 private:
  template <int kNodes, typename L, size_t kIn, size_t kOut, typename Each>
  [[gnu::flatten]] void Sweep(const std::array<Source, kIn>& sources, const std::array<Sink, kOut>& sinks,
                              Index width, const Each& each) const {
    constexpr size_t kBytes = sizeof(L);
    constexpr Index kStep = kBytes / sizeof(double);
    for (Index element = 0; element < count_; ++element) {
      for (Index lane = 0; lane < width; lane += kStep) {
        const Index first = element * (kNodes - 1) * width + lane;
        std::array<std::array<L, kOut>, kNodes> results;
        for (int q = 0; q < kNodes; ++q) {
          std::array<L, kIn> values;
          for (size_t s = 0; s < kIn; ++s) {
            const double* basis = bases_[sources[s].slope].data() + q * kNodes;
            values[s] = basis[0] * At<L>(sources[s].nodal + first);
            for (int a = 1; a < kNodes; ++a)
              values[s] += basis[a] * At<L>(sources[s].nodal + first + a * width);
          }
          results[q] = each(element * kNodes + q, lane, volumes_[q], values);
        }
        for (size_t s = 0; s != kOut; ++s) {
          const double* basis = weighted_[sinks[s].slope].data();
          for (int a = 0; a < kNodes; ++a) {
            L sum = basis[a] * results[0][s];
            for (int q = 1; q < kNodes; ++q) sum += basis[q * kNodes + a] * results[q][s];
            At<L>(sinks[s].nodal + first + a * width) += sum;
          }
        }
      }
    }
  }

  template <typename L, typename Number>
  static decltype(auto) At(Number* address) {
    if constexpr (std::is_same_v<L, double>) {
      return *address;
    } else {
      return Eigen::Map<std::conditional_t<std::is_const_v<Number>, const L, L>>(address);
    }
  }

  // At a position from -1 to 1 in an element.
  Vector Basis(double position, bool slope) const;

  double size_;  // Of an element.
  int count_, order_;
  std::vector<double> nodes_, points_, volumes_;
  std::array<RowMatrix, 2> bases_,
      weighted_;  // Values and slopes as [point][node], and the same times the volume.
};

}  // namespace matident
