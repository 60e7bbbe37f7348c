#pragma once

#include "core/base/sparse_matrix.h"
#include "core/estimate/mcre/solid/solid_loads.h"
#include "core/fem/cell_share.h"

namespace matident {

// The unknowns of one time step: displacements, then the corrections of the loads, then any rigid motions of
// a frame.
struct StepSpace {
  SparseMatrix motions;  // The rows of the body from the unknowns,
  SparseMatrix forces;   // and the external forces on them.
  Index first_correction = 0, first_rigid = 0;
  // For a system in the unknowns and then the tests: a sparse order of elimination, in which each test comes
  // before the displacement that it belongs to.
  std::vector<int> order;

  Index size() const { return motions.cols(); }
};

// What is trusted of a solid's boundary.
struct SolidSpaces {
  SolidSpaces(const ContinuumSetup& solid, const CellShare& share, const SolidLoads& loads,
              Index rigid_motions);

  SparseMatrix tests;  // The virtual displacements on which no unknown force does work.
  // At a frame, all that is not prescribed may move. Between frames nothing shows the unknown edges, so they
  // keep a given shape, and only the tests move.
  StepSpace at_frames, between_frames;
  Index moving_dofs = 0;       // The first unknowns at a frame, before those of the cells' own rows.
  std::vector<int> edge_dofs;  // Those on which unknown forces act.
  // For each of them, from the unknowns at a frame: by what strain it departs from an even strain of its
  // neighbours.
  SparseMatrix roughness;
};

}  // namespace matident
