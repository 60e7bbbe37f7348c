#pragma once

#include "core/estimate/mcre/solid/solid_spaces.h"

namespace matident {

// The matrix of a step in SweepPreconditioner, for any stiffness K of the body and any damping:
//
//     [curvature + damping elastic    A'   ]
//     [A                              -norm],    A = tests' (K motions - forces)
//
// Its entries are linear in those of K, so the sparse products are worked out once.
class StepMatrix {
 public:
  struct Blocks {
    const SparseMatrix &curvature, &elastic, &norm;
  };
  StepMatrix(const CellShare& share, const SparseMatrix& tests, const StepSpace& space, const Blocks& blocks);

  const SparsePattern& pattern() const { return pattern_; }
  // `stiffness` is in the order of the share's pattern.
  std::vector<double> Values(const Vector& stiffness, double damping) const;

 private:
  void AppendBlockRow(const SparseMatrix& block, Index row, Index first_column, double factor);
  int PlaceOf(Index row, Index column) const;

  SparsePattern pattern_{.starts = {0}};
  std::vector<double> constant_, elastic_;
  SparseMatrix spread_;  // A row for each entry of K, with its weights in the values.
};

// A matrix with the share's pattern.
SparseMatrix StiffnessMatrix(const CellShare& share, const Vector& values);

}  // namespace matident
