#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/petsc/sparse_solver.h"

namespace matident {

// CHOLMOD's supernodal factorisation of a positive definite matrix, on one rank or a few.
//
// Each rank eliminates the rows that it alone has. What is left on the interface between the ranks is summed
// into one dense matrix, which each factorises. So a solve needs a single exchange. All calls are collective.
class CholeskySolver {
 public:
  // Null if the interface is too long for that. `layout` must outlive the solver.
  static std::unique_ptr<CholeskySolver> Make(const RowLayout& layout, const SparsePattern& pattern);

  // `interface_rows` are the global numbers of all shared rows, in ascending order.
  CholeskySolver(const RowLayout& layout, const SparsePattern& pattern, std::span<const int> interface_rows);
  ~CholeskySolver();

  // As those of SparseSolver.
  bool Factorize(std::span<const double> values);
  void Solve(double* rows, int width, int count);

 private:
  struct Cholmod;

  void OrderInnerRows(const SparsePattern& pattern);
  bool FactorizeInterface(double shift);
  // Turns the last rows of the forward solution into those that the backward one needs.
  void SolveInterface(double* solution, const double* rows, int width, int count);

  const RowLayout& layout_;
  std::unique_ptr<Cholmod> cholmod_;
  std::vector<int> order_;    // The inner rows, then those on the interface.
  std::vector<int> places_;   // Of the latter, among all interface rows.
  std::vector<int> sources_;  // Of each value of the ordered lower triangle.
  int inner_ = 0, interface_size_;
  std::vector<double>
      product_;  // This rank's part of the interface's matrix (the Schur complement), reversed.
  std::vector<double> summed_;  // The factor of the interface's matrix (the Schur complement).
};

}  // namespace matident
