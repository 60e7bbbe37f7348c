// The virtual fields method (Pierron and Grédiac, 2012), with its two simplest fields. A plate of the volume
// V and the length L carries the force F along x. The virtual displacements u = x and v = y then give
//
//     mean stress_xx = F L / V      mean stress_yy = 0
//
// and so, for an elastic plate, E = mean stress_xx / mean strain_xx and nu = -mean strain_yy / mean
// strain_xx. It needs no solve. Noise and the rim that no point sees bias it.
#pragma once

#include <optional>
#include <vector>

#include "core/measure/measure_setup.h"

namespace matident {

// The means over the measured surface of each frame.
struct MeanStrains {
  int axis = 0;  // The one that is strained most, which is taken for that of the force.
  std::vector<double> times, along, across;
};

// Nothing unless the frames show displacements within the plane of x and y.
std::optional<MeanStrains> MeanStrainsOf(const DicSetup& dic);

// V / L, where L is the body's length along `axis`.
double MeanSection(const Body& body, int axis);

}  // namespace matident
