#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/fem/body.h"
#include "core/fem/parameter_layout.h"
#include "core/fem/surface/surface.h"
#include "core/time/signal.h"

namespace matident {

// A solid or a mixture under its loads, as plain data. Its outputs are the value of each dof, then the
// reactions.
struct ContinuumSetup {
  // A pattern over the dofs, times a signal.
  struct Action {
    SparseVector pattern;
    int signal;
  };

  struct Edge {
    std::string name;
    std::vector<int> nodes;
  };

  Body body;
  ParameterLayout layout;
  std::vector<Signal> signals;
  int temperature = -1;          // Its position among those, if it has one.
  std::vector<bool> prescribed;  // For each dof. It stays at zero unless one of `displacements` moves it.
  std::vector<Action> displacements;  // No two share a dof.
  std::vector<Action> forces;
  // For mCRE: the dofs on which unknown forces act. Of a tie, only the total force is known.
  std::vector<bool> unknown;
  std::vector<Edge> unknown_edges;
  std::vector<std::vector<int>> ties;       // Free dofs that move as one. No two share a dof.
  std::vector<std::vector<int>> reactions;  // The prescribed dofs that each one sums.
  std::vector<Surface> surfaces;            // Their controls follow the body's dofs.

  int ControlDof(size_t surface) const { return body.dof_count() + static_cast<int>(surface); }
  int dof_count() const { return ControlDof(surfaces.size()); }
  int ReactionOutput(int reaction) const { return dof_count() + reaction; }
  bool has_friction() const {
    return std::ranges::any_of(surfaces, [](const Surface& surface) {
      return surface.contact() != nullptr && surface.contact()->friction > 0;
    });
  }
  // The signal that moves or loads a surface's control.
  int DriverOf(size_t surface) const {
    for (const auto* actions : {&displacements, &forces}) {
      for (const Action& action : *actions) {
        if (!action.pattern.empty() && action.pattern[0].index == ControlDof(surface)) return action.signal;
      }
    }
    return -1;
  }
};

}  // namespace matident
