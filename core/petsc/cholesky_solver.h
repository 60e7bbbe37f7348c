#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/petsc/sparse_solver.h"

namespace matident {

// CHOLMOD's supernodal factorisation of a positive definite matrix, on one rank or a few.
//
// Each rank eliminates the rows that it alone has. What is left on the seams between the ranks is summed into
// one dense matrix, which each factorises. So a solve needs a single exchange. All calls are collective.
class CholeskySolver {
 public:
  // Null if the seams are too long for that. `layout` must outlive the solver.
  static std::unique_ptr<CholeskySolver> Make(const RowLayout& layout, const SparsePattern& pattern);

  // `seams` are the global numbers of all shared rows, in ascending order.
  CholeskySolver(const RowLayout& layout, const SparsePattern& pattern, std::span<const int> seams);
  ~CholeskySolver();

  // As those of SparseSolver.
  bool Factorize(std::span<const double> values);
  void Solve(double* rows, int width, int count);

 private:
  struct Cholmod;

  void OrderInnerRows(const SparsePattern& pattern);
  bool FactorizeSeams(double shift);
  // Turns the last rows of the forward solution into those that the backward one needs.
  void SolveSeams(double* solution, const double* rows, int width, int count);

  const RowLayout& layout_;
  std::unique_ptr<Cholmod> cholmod_;
  std::vector<int> order_;    // The inner rows, then those on seams.
  std::vector<int> places_;   // Of the latter, among all seams' rows.
  std::vector<int> sources_;  // Of each value of the ordered lower triangle.
  int inner_ = 0, seams_;
  std::vector<double> product_;  // This rank's part of the seams' matrix, reversed.
  std::vector<double> summed_;   // The factor of the seams' matrix.
};

}  // namespace matident
