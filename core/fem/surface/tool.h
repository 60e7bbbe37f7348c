// A rigid tool, and how far a point is from it.
#pragma once

#include <cmath>

#include "core/mesh/point.h"

namespace matident {

// Half of its section, from the tip: a flat part, an arc, and a straight flank. A ball has only the arc and
// an upright flank, a cone has no flat part, and that of a plane has no end.
struct ToolProfile {
  double flat = 0;
  double rounding = 0;    // The arc's radius.
  double half_angle = 0;  // Between the axis and the flank, in radians.

  // Where the flank begins, and how far the tool reaches from its axis at a `height` above its tip.
  double ArcEnd() const { return flat + rounding * std::cos(half_angle); }
  double RadiusAt(double height) const {
    const double arc_height = rounding * (1 - std::sin(half_angle));
    if (height < arc_height) return flat + std::sqrt(height * (2 * rounding - height));
    return ArcEnd() + (height - arc_height) * std::tan(half_angle);
  }
};

template <typename T>
struct Clearance {
  T gap;                    // Negative inside the tool.
  std::array<T, 3> normal;  // Out of the tool.
};

struct Tool {
  ToolProfile profile;
  Point tip{};        // At the start.
  Point direction{};  // Of its travel, into the body.
  Point extrusion{};  // The axis of a cylinder, or zero for a tool that is round about its direction.

  // The tool is all that lies within the radius `rounding` of a core with sharp corners. `offset` is the
  // point's place from the tip.
  template <typename T>
  Clearance<T> ClearanceAt(const std::array<T, 3>& offset) const {
    using std::sqrt;
    const auto along = [&](const Point& axis) {
      return offset[0] * axis[0] + offset[1] * axis[1] + offset[2] * axis[2];
    };
    const T ahead = along(direction), extruded = along(extrusion);
    std::array<T, 3> lateral;
    for (int i = 0; i < 3; ++i) lateral[i] = offset[i] - ahead * direction[i] - extruded * extrusion[i];
    // It keeps the derivatives finite on the axis.
    const double off_axis = 1e-9 * profile.rounding + 1e-100;
    const T radius = sqrt(lateral[0] * lateral[0] + lateral[1] * lateral[1] + lateral[2] * lateral[2] +
                          off_axis * off_axis);
    // From the core's corner.
    const T out = radius - profile.flat, down = ahead + profile.rounding;
    const double sine = std::sin(profile.half_angle), cosine = std::cos(profile.half_angle);
    T distance = down, outward(0), downward(1);
    if (out > 0.0 && out * sine < down * cosine) {
      distance = sqrt(out * out + down * down);
      outward = out / distance;
      downward = down / distance;
    } else if (const T from_flank = out * cosine + down * sine; from_flank > down) {
      distance = from_flank;
      outward = T(cosine);
      downward = T(sine);
    }
    Clearance<T> clearance{distance - profile.rounding};
    for (int i = 0; i < 3; ++i) clearance.normal[i] = outward / radius * lateral[i] + downward * direction[i];
    return clearance;
  }

  double GapAt(const Point& position, double depth) const {
    return ClearanceAt(position - tip - depth * direction).gap;
  }
};

}  // namespace matident
