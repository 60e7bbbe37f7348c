// The mesh "auto".
#pragma once

#include <string>

#include "client/meshing/outline.h"

namespace matident {

struct PointMesh {
  Outline outline;
  std::string bytes;  // A Gmsh file, in the coordinates of the frames.
};

// Gmsh meshes the outline of the `frames`. Throws InputError about `key`.
PointMesh MeshFromPoints(std::span<const PointField> frames, const v1::Specimen& specimen,
                         const std::string& key);

// What was found, in sentences. `unit` is that of its lengths.
std::string DescribeOutline(const Outline& outline, bool margin_is_given, const std::string& unit);

}  // namespace matident
