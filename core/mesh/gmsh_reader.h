#pragma once

#include <string>

#include "core/mesh/mesh.h"

namespace matident {

// Reads the bytes of an ASCII file in MSH 2.2 or 4.1. A physical group without a name is known by its number.
// Throws an InputError that names `source` and the line.
Mesh ReadGmsh(std::string bytes, const std::string& source);

}  // namespace matident
