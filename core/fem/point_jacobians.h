#pragma once

#include <vector>

#include "core/fem/cell_batch.h"
#include "core/fem/local_parameters.h"

namespace matident {

// The derivatives of the material at each Gauss point in one stage, and the transposed element loops with
// them. Its outputs are the terms and the internal variables, and its inputs the wanted parameters, the terms
// and the start.
class PointJacobians {
 public:
  // The internal variables of a state begin at `rows`.
  void Resize(std::span<const CellBatch> batches, Index rows, int components, Index internal_count,
              Index parameters);
  Index outputs() const { return terms_ + internal_count_; }
  Index inputs() const { return parameters_ + outputs(); }
  // The derivatives of a point's outputs in one input.
  double* Column(Index point, Index input) { return &entries_[(point * inputs() + input) * outputs()]; }

  // Both differentiate forces . internal forces + adjoint . internal variables, where `forces` may be null.
  void AddRowSlopes(const Vector* forces, const Vector& adjoint, Vector& rows);
  void AddInputSlopes(const Vector& forces, const Vector& adjoint, Vector& start,
                      LocalParameters& parameters);

 private:
  // Sets `pull_` to the adjoint of a point's outputs, and calls `visit` with its number in its batch and in
  // all.
  // `finish` follows each batch.
  template <typename Visit, typename Finish>
  void ForEachPoint(const Vector* forces, const Vector& adjoint, const Visit& visit, const Finish& finish);
  double Slope(Index point, Index input, const double* pull);

  std::span<const CellBatch> batches_;
  Index rows_ = 0, terms_ = 0, internal_count_ = 0, parameters_ = 0;
  int components_ = 0;
  std::vector<double> entries_, nodal_, tested_, pull_;
};

}  // namespace matident
