#include "core/material/math/spectral.h"

#include <Eigen/Eigenvalues>

namespace matident {

Basis<double> Eigenvectors(const Symmetric<double>& tensor) {
  Eigen::Matrix3d matrix;
  for (int component = 0; component < 9; ++component)
    matrix(component / 3, component % 3) = tensor[kEntryOfComponent[component]];
  // The closed form is faster, but loses half the digits where eigenvalues are close.
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(matrix);
  Basis<double> basis;
  for (int component = 0; component < 9; ++component)
    basis[component / 3][component % 3] = solver.eigenvectors()(component % 3, component / 3);
  return basis;
}

}  // namespace matident
