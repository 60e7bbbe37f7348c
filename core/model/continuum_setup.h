#pragma once

#include <string>
#include <vector>

#include "core/fem/body.h"
#include "core/fem/parameter_layout.h"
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

  int ReactionOutput(int reaction) const { return body.dof_count() + reaction; }
};

}  // namespace matident
