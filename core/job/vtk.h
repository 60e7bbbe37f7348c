// Files for ParaView.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/fem/body.h"

namespace matident {

// An unstructured grid (.vtu) with the displacement and any pore pressure. `slots` holds the value of each
// slot.
std::string VtkGrid(const Body& body, std::span<const double> slots);

// A collection (.pvd) of such files over time.
std::string VtkCollection(const std::vector<std::pair<double, std::string>>& files);

}  // namespace matident
