#pragma once

#include <vector>

#include "core/petsc/sparse_solver.h"

namespace matident {

// What FrontalSolver knows before it has any values. Rows are numbered in the order of their elimination.
struct FrontTree {
  // Dense rows are padded to a multiple of this, and worked on in blocks of so many.
  static constexpr int kBlock = 4;
  static constexpr int Padded(int count) { return (count + kBlock - 1) / kBlock * kBlock; }

  // Where one of the matrix's values goes in a panel.
  struct Entry {
    int value, place;
  };

  // Rows that are eliminated together, and the later ones that they touch. Its panel holds its rows of U and,
  // unless the matrix is symmetric, then those of L'.
  struct Front {
    int pivots = 0;
    std::vector<int> rows;  // Ascending, from the pivots on.
    std::vector<int> children;
    std::vector<int> in_parent;  // The position of each later row in the parent.
    std::vector<int> slots;      // Where its branch sums each row in a forward substitution.
    std::vector<Entry> entries;
    size_t panel = 0;  // Where that starts in the factor.

    int width() const { return static_cast<int>(rows.size()); }
    int later() const { return width() - pivots; }
    int stride() const { return Padded(width()); }
  };

  // Fronts that one thread takes in turn, after the branches below them, which do not depend on each other.
  // A branch sums what it adds to the rows above it in slots of its own.
  struct Branch {
    std::vector<int> fronts, below;
    int first_slot = 0;
    std::vector<int> slots_above;  // Where the branch above sums each of those rows.
    int room = 0;                  // The first of the slots that hold the rows of one front.
  };

  FrontTree(const SparsePattern& pattern, std::vector<int> elimination, bool symmetric);

  std::vector<int> order;  // The pattern's number of each row.
  std::vector<Front> fronts;
  std::vector<Branch> branches;  // From the top one down.
  size_t factor_size = 0;
  int slot_count = 0;  // The first are the rows themselves.

 private:
  void FindFronts(const SparsePattern& pattern, const std::vector<int>& position);
  void PlaceEntries(const SparsePattern& pattern, const std::vector<int>& position, bool symmetric);
  void FindBranches();
  void PlaceSlots();
};

}  // namespace matident
