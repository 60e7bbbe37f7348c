// The element types of Abaqus and CalculiX.
#pragma once

#include <optional>
#include <string>

#include "core/mesh/shape.h"

namespace matident {

struct InpElementType {
  const Shape* shape = nullptr;  // Null for springs, masses, rigid bodies and the like, which are left out.
  bool shell = false;

  // Takes a name such as "C3D20RH". Nothing for a type that is not supported.
  static std::optional<InpElementType> Named(const std::string& name);

  // Our position of the node that the file lists at `position`.
  int NodeAt(int position) const;

  static constexpr int kWholeElement = -1;
  // The position in SidesOf for a label such as "S3", in lower case. Nothing if the element has no such face.
  std::optional<int> SideNamed(const std::string& label) const;
};

}  // namespace matident
