// The products with a batch's operator B, which gives the inputs of the material from a cell's unknowns.
// The points are `components` apart in `gradient` and `flux`.
#pragma once

#include <span>
#include <vector>

#include "core/base/matrix.h"
#include "core/fem/cell_batch.h"

namespace matident {

// gradient = B unknowns. Components without a term are not written. Of
// dual numbers only the derivatives are read and set.
template <typename T>
void Interpolate(const CellBatch& batch, Index components, const T* unknowns, T* gradient);

// forces = the sum over the points of volume B' flux. Of dual forces, only the derivatives are set.
template <typename T>
void Project(const CellBatch& batch, int components, const T* flux, T* forces);

using CellMatrix = Eigen::Map<RowMatrix, 0, Eigen::OuterStride<>>;

// The sum over a cell's points of B' moduli B, which stays in `work`. `moduli` is [point][term][term] for the
// whole batch.
CellMatrix CellTangent(const CellBatch& batch, int cell, const double* moduli, bool symmetric,
                       std::vector<double>& work);

}  // namespace matident
