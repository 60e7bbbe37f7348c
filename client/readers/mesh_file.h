#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/readers/notify.h"

namespace matident {

bool NamesMesh(const std::filesystem::path& path);

// The mesh that Gmsh makes of a harmless `script` under these flags. Throws an InputError about `name`.
std::string RunGmsh(const std::filesystem::path& script, const std::string& name,
                    std::vector<std::string> flags);

// The bytes of a mesh's stream, which need no other file: an .inp file takes in those that it includes, and
// Gmsh meshes a geometry. What they include must lie within their own folder or the job's `folder`, and
// `included` learns of each. Throws an InputError that names the file at fault.
std::string ReadMeshFile(const std::filesystem::path& path,
                         const std::optional<std::filesystem::path>& folder = {},
                         const Notify& included = {});

}  // namespace matident
