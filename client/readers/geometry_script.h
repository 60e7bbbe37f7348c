// Gmsh's language can run programs and write files. A geometry may only describe a shape.
#pragma once

#include <filesystem>
#include <string>

#include "client/readers/included_files.h"

namespace matident {

// Writes a harmless copy of the geometry into `folder`, with the files that it names, and returns the copy's
// path. Its lines keep their numbers. Statements that only write or print are dropped. Throws an InputError
// for any other that reaches beyond the shape.
std::filesystem::path CopyGeometry(const std::filesystem::path& geometry, const std::string& script,
                                   const std::filesystem::path& folder, IncludedFiles& includes);

}  // namespace matident
