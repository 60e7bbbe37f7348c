#include "core/material/math/spectral.h"

#include <Eigen/Eigenvalues>

namespace matident {

Basis Eigenvectors(const Symmetric<double>& tensor) {
  Eigen::Matrix3d matrix;
  for (int slot = 0; slot < 9; ++slot) matrix(slot / 3, slot % 3) = tensor[kEntryOfSlot[slot]];
  // The closed form is faster, but loses half the digits where eigenvalues are close.
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(matrix);
  Basis basis;
  for (int slot = 0; slot < 9; ++slot) basis[slot / 3][slot % 3] = solver.eigenvectors()(slot % 3, slot / 3);
  return basis;
}

}  // namespace matident
