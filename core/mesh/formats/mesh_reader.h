#pragma once

#include <string>
#include <string_view>

#include "core/mesh/mesh.h"

namespace matident {

enum class MeshFormat { kGmsh, kInp, kGeometry, kUnknown };

// Of decoded text. A binary file of Gmsh is no text: see IsBinaryGmsh.
MeshFormat FormatOfMesh(std::string_view text);

// Reads the bytes of a Gmsh, Abaqus or CalculiX mesh, and opens no file. Throws an InputError that names
// `source` and the line.
Mesh ReadMesh(std::string bytes, const std::string& source);

}  // namespace matident
