#pragma once

#include <vector>

#include "core/fem/parameter_layout.h"
#include "core/fem/surface/tool.h"
#include "core/time/signal.h"

namespace matident {

// A tool that is round about its axis, without friction, on a half-space or a bonded layer.
struct IndentedBody {
  ToolProfile tool;
  bool parabolic = false;  // Its arc is taken for Hertz's parabola.
  double thickness = HUGE_VAL;

  // The closed form of a layer holds up to this radius of contact, in thicknesses.
  static constexpr double kWidestContact = 12;
};

// Its one signal is the depth, and its one output the force.
struct IndentationSetup {
  IndentedBody body;
  bool incompressible = false;
  std::vector<Signal> signals;
  ParameterLayout layout;
};

}  // namespace matident
