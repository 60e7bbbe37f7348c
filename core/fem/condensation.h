#pragma once

#include <vector>

#include "core/fem/kernels.h"

namespace matident {

// Takes the cells' own unknowns out of a symmetric tangent [A B'; B D], which leaves A - B' D^-1 B, and puts
// them back into its solutions.
//
// They stay unknowns of Newton's method. Computing them from the displacements would give the same solution,
// but would multiply each error of the volume by the bulk modulus, and allow only tiny steps.
class Condensation {
 public:
  // `free_rows` are those of the condensed matrix. The cells of `batches` must outlive this.
  Condensation(int free_rows, std::span<const CellBatch> batches);

  // Changes the leading block of the `tangent` of one batch's cell. Threads may do so for different cells.
  void Condense(size_t batch, int index, CellMatrix& tangent);

  // Before and after the solution of the condensed system, on rows of `width` numbers: 1 or a multiple of 4.
  void Reduce(double* rows, int width) const;
  void Recover(double* rows, int width) const;

 private:
  struct Cell {
    const int* rows;
    Index shared, own;
    size_t first;  // In `factors_`.
  };

  template <typename Visit>
  void ForEachCell(double* rows, int width, const Visit& visit) const;

  int free_rows_;
  std::vector<Cell> cells_;
  std::vector<size_t> first_cells_;  // Of each batch.
  std::vector<double> factors_;      // D^-1 [B 1] of each cell, column by column.
};

}  // namespace matident
