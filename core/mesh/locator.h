#pragma once

#include <optional>
#include <vector>

#include "core/mesh/mesh.h"

namespace matident {

struct Location {
  int element = -1;
  Point reference{};
};

// Finds the element under a measured point.
class Locator {
 public:
  // Searches `elements`, which are cells or faces of `mesh` and must outlive this. With `axes` = 2, z is
  // ignored.
  Locator(const Mesh& mesh, const ElementList& elements, int axes);

  const ElementList& elements() const { return elements_; }
  // The nearest position on the elements, or nothing if the point is off them.
  std::optional<Location> Find(Point point) const;

 private:
  struct Candidate {
    Location location;
    double miss;  // Distance over what is allowed.
  };

  Candidate Project(int index, const Point& point) const;
  std::array<int, 3> BinOf(const Point& point) const;
  size_t BinIndex(int i, int j, int k) const {
    return (static_cast<size_t>(k) * counts_[1] + j) * counts_[0] + i;
  }

  const ElementList& elements_;
  int axes_;
  std::vector<Point> positions_;
  std::vector<Box> boxes_;
  std::vector<double> sizes_;
  Box bounds_;
  double bin_size_ = 1;
  std::array<int, 3> counts_{};
  std::vector<std::vector<int>> bins_;
};

}  // namespace matident
