// The force of a tool on an elastic body at small strain, after Sneddon (1965) and, for a bonded layer of the
// thickness h, Hayes and co-workers (1972). At the depth d and the contact radius a, a function phi solves
//
//     phi(t) - 1 / (pi h) int_0^a (k((t + s) / h) + k((t - s) / h)) phi(s) ds = d - g(t),     phi(a) = 0
//
// and the force is 2 E / (1 - nu^2) int_0^a phi dt. The tool's height z(r) gives
// g(t) = t int_0^t z'(r) / sqrt(t^2 - r^2) dr. The kernel k is that of the layer, and 0 for a half-space.
#pragma once

#include <vector>

#include "core/model/indentation/indentation_setup.h"

namespace matident {

class ElasticContact {
 public:
  // Both are over E / (1 - nu^2).
  struct Response {
    double force, stiffness;
  };

  ElasticContact(const IndentedBody& body, double poisson_ratio);

  // At a depth of 0, the stiffness is that of the first touch.
  Response At(double depth) const;

 private:
  // In logarithms, in which each simple tool has a straight line.
  struct Knot {
    double depth, force, slope;
  };

  std::vector<Knot> knots_;
};

}  // namespace matident
