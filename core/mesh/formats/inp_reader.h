#pragma once

#include <string>
#include <string_view>

#include "core/mesh/mesh.h"

namespace matident {

// Reads the mesh of an Abaqus or CalculiX file that includes no other. Its sets and surfaces become groups.
Mesh ReadInp(std::string_view text, const std::string& source);

}  // namespace matident
