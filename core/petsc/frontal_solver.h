#pragma once

#include <span>
#include <vector>

#include "core/base/matrix.h"
#include "core/petsc/front_tree.h"

namespace matident {

// Multifrontal elimination without pivoting, for small matrices on one rank and its threads.
//
// A fit factorises and solves such a matrix thousands of times. Its fronts have a few dozen rows, where the
// calls and copies of PETSc's packages cost several times the arithmetic. The pattern must be symmetric.
class FrontalSolver {
 public:
  // The last two are symmetric. A quasi-definite matrix has a positive and a negative block on its diagonal.
  enum class Form { kGeneral, kDefinite, kQuasiDefinite };

  // Rows are eliminated in `order`.
  FrontalSolver(const SparsePattern& pattern, std::vector<int> order, Form form);

  // False if the matrix is not definite though it should be, or needs pivoting.
  bool Factorize(std::span<const double> values);
  // For the first `count` of the `width` numbers in each row, where `width` is 1 or a multiple of 4.
  void Solve(double* rows, int width, int count);

 private:
  using Front = FrontTree::Front;

  // `updates` has for each front what it adds to the later rows, until its parent takes that.
  bool FactorizeBranch(int branch, std::span<const double> values, std::span<Vector> updates);
  bool Eliminate(int front, std::span<const double> values, std::span<Vector> updates);
  void AddToPanel(const Front& child, const Vector& update, const Front& parent);
  void AddToUpdate(const Front& child, const Vector& update, const Front& parent, Vector& sum) const;
  bool EliminatePivots(const Front& front);
  // `original` is its entry before any elimination.
  bool IsSound(double pivot, double original) const;
  double* Upper(const Front& front) { return factor_.data() + front.panel; }
  // L', which is not divided by the pivots.
  double* Lower(const Front& front) {
    return Upper(front) + (symmetric_ ? 0 : front.pivots * front.stride());
  }

  // Of `kCount` numbers in each row.
  template <int kCount>
  void SubstituteForward(int branch, const double* rows, int width);
  template <int kCount>
  void SubstituteBackward(int branch, double* rows, int width);

  Form form_;
  bool symmetric_;
  std::shared_ptr<const FrontTree> tree_;  // Copies share it.
  Vector factor_;  // Empty until the first factorisation, so that a copy before it is cheap.
  std::vector<double> inverse_pivots_, slots_;
};

}  // namespace matident
