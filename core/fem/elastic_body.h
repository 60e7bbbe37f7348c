#pragma once

#include <Eigen/SparseCore>

#include "core/fem/assembler.h"

namespace matident {

using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

// The stiffness K of a linear elastic body that nothing holds, on one rank. Vectors are over its dofs.
class ElasticBody {
 public:
  ElasticBody(const Body& body, std::unique_ptr<Material> material, const ParameterLayout& layout);

  // False if the law has no answer.
  bool SetParameters(std::span<const double> values, std::span<const int> free);
  const SparseMatrix& stiffness() const { return stiffness_; }
  // dK / d parameter times `displacements`, with a column for each free one.
  Matrix ForceSlopes(const Vector& displacements);
  // Stress times strain, as the mean over each cell.
  Vector WorkDensities(const Vector& displacements);
  // Of each cell, after WorkDensities.
  const Vector& volumes() const { return volumes_; }

 private:
  std::unique_ptr<Material> material_;
  DofMap dofs_;
  std::vector<CellBatch> batches_;  // Only on the way from the pattern to the assembler.
  SparsePattern pattern_;
  Assembler assembler_;
  SparseMatrix to_rows_, stiffness_;
  Vector volumes_;
  Index free_ = 0;
};

}  // namespace matident
