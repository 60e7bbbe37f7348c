#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/material/law.h"
#include "core/model/point_setup.h"

namespace matident {

struct Instability {
  PointTest test;
  double stretch;
};

struct StandardPath {
  PointTest test;
  std::vector<std::array<double, 2>> points;  // The stretch and the nominal stress, by rising stretch.
};

struct StandardTests {
  std::vector<Instability> instabilities;
  std::vector<StandardPath> paths;
};

// Takes a relaxed law for finite strain through the uniaxial, equibiaxial and planar tests, out to the
// stretches 10 and 0.1. It reports where each path first breaks Drucker's condition, that any change of the
// logarithmic strain takes work against the change of Kirchhoff's stress. A path goes on a little beyond
// that.
StandardTests RunStandardTests(const std::string& law, const LawOptions& options,
                               std::span<const double> parameters, bool incompressible);

}  // namespace matident
