// Loads that move with the surface, as plain data.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/fem/body.h"
#include "core/fem/surface/tool.h"

namespace matident {

// An element of a group that lies on the body's surface.
struct Face {
  Element element;
  int cell;       // Which it belongs to.
  double inward;  // 1 if the normal of its Jacobian points into the body, and else -1.
};

// Throws an InputError about the job key `key` unless the group is a part of the body's surface.
std::vector<Face> FacesOf(const Body& body, const Group& group, const std::string& key);

// A fluid before the surface. Its control is the pressure, and the control's force is minus the volume that
// the fluid has gained.
struct Cavity {
  bool follows = true;  // Else the pressure acts on the undeformed surface.
};

// Its control is the tool's depth, and the control's force is that which drives the tool.
struct Contact {
  Tool tool;
  double rounding = 0;  // The error of a gap that is computed from the positions.
  double friction = 0;
  bool drains = false;  // A mixture's fluid leaves where the tool does not touch.
  // A tool under a given force holds on to this one Gauss point, or it would be adrift without load.
  std::optional<Point> anchor;
};

// Each has one more dof, its control, which is prescribed or loaded as any other.
struct Surface {
  std::string group;
  std::vector<Face> faces;  // They point into the body's mesh.
  std::variant<Cavity, Contact> action;

  const Contact* contact() const { return std::get_if<Contact>(&action); }
  static const std::vector<QuadraturePoint>& RuleOf(const Shape& shape);
  // Of the Gauss points, before any deformation.
  std::vector<Point> Positions(const Mesh& mesh) const;
};

}  // namespace matident
