#pragma once

#include <string>
#include <string_view>

#include "core/mesh/mesh.h"

namespace matident {

bool IsBinaryGmsh(std::string_view bytes);

// Reads MSH 2.2 or 4.1, as decoded text or as the bytes of a binary file. A physical group without a name is
// known by its number.
Mesh ReadGmsh(std::string_view content, const std::string& source);

}  // namespace matident
