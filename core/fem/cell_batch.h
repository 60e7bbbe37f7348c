#pragma once

#include <vector>

#include "core/fem/dof_map.h"
#include "core/petsc/sparse_solver.h"

namespace matident {

// One input of the material at a Gauss point: the sum over `count` of a cell's unknowns, each times an entry
// of the point's basis. The output in the same component does work on it.
struct Term {
  int component;
  int first_unknown;
  int first_basis;
  int count;
};

// A few cells of one shape, with all that the element loops need of them, cell after cell in each array.
struct CellBatch {
  int cells = 0;
  int points = 0;    // For each cell.
  int unknowns = 0;  // For each cell.
  int own = 0;       // The last of them, which no other cell shares: the mean stress, then the volume ratio.
  int basis_size = 0;      // For each point.
  bool supported = false;  // Some of its rows are prescribed.
  std::vector<Term> terms;
  std::vector<int> members;       // The mesh's number of each cell.
  std::vector<int> rows;          // Of each unknown.
  std::vector<double> basis;      // Spatial gradients of the shape functions, and what else the terms use.
  std::vector<double> volumes;    // Of each point.
  std::vector<double> constants;  // Of each point: the last inputs of its material, which no term gives.
  std::vector<int> positions;     // Of each entry of a cell's tangent in the sparse pattern, or -1.
};

// The cells' own unknowns get the rows after those of `dofs`.
std::vector<CellBatch> MakeCellBatches(const Body& body, const DofMap& dofs);

// The pattern of the first `free_rows` rows. Fills each batch's positions.
SparsePattern MakePattern(std::span<std::vector<CellBatch>> lists, int free_rows);

}  // namespace matident
