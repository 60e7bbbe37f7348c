#pragma once

#include <array>
#include <vector>

namespace matident {

// The triangles of points in a plane, which `flat` holds as x and y in turn. Their corners ascend, and so do
// they.
std::vector<std::array<int, 3>> Delaunay(std::vector<double> flat);

}  // namespace matident
