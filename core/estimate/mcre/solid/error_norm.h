#pragma once

#include <memory>

#include "core/estimate/mcre/solid/solid_spaces.h"
#include "core/fem/tangent_law.h"

namespace matident {

// The measure of a solid's constitutive error. Of all gaps in the inelastic strain that remove an imbalance
// R, the one with the least elastic energy is the strain of a test displacement v. With the elastic stiffness
// K,
//
//     K v = R,     error^2 = v' K v / work
//
// This is the one elastic factorisation, which serves all time steps.
class ErrorNorm {
 public:
  // `rest` is the law's answer to a sudden strain. `forces` are the known ones of each frame, which set the
  // work.
  ErrorNorm(const CellShare& share, const TangentLaw& law, const SparseMatrix& tests, StepJacobians rest,
            const Matrix& forces);

  // False if the body is unstable at rest.
  bool valid() const { return valid_; }
  const StepJacobians& moduli() const { return moduli_; }
  const Vector& stiffness() const { return stiffness_; }
  // Twice the elastic energy under the known forces, summed over the frames.
  double work() const { return work_; }
  // Q = work K, over the tests.
  const SparseMatrix& matrix() const { return matrix_; }

  // Q^-1 imbalances, for 1 column or a multiple of 4.
  RowMatrix Solve(RowMatrix imbalances);

 private:
  StepJacobians moduli_;
  Vector stiffness_;
  SparseMatrix matrix_;
  RowLayout layout_;
  std::unique_ptr<SparseSolver> solver_;
  double work_ = 1;
  bool valid_ = false;
};

}  // namespace matident
