#pragma once

#include <vector>

#include "core/fem/body.h"
#include "core/petsc/row_layout.h"

namespace matident {

// Gives each rank its cells, and a row for each slot that they touch: first the free slots, as the RowLayout
// orders them, then the prescribed ones.
class DofMap {
 public:
  // Collective.
  static DofMap Build(const Body& body, const std::vector<bool>& prescribed,
                      const Communicator& communicator);

  const std::vector<int>& cells() const { return cells_; }
  const RowLayout& layout() const { return layout_; }
  int rows() const { return rows_; }
  // -1 if no cell of this rank touches the slot.
  int Row(int slot) const { return row_of_slot_[slot]; }
  // Exactly one of the ranks that touch a slot owns it.
  bool Owns(int slot) const { return owner_of_slot_[slot] == layout_.communicator().rank(); }

 private:
  explicit DofMap(RowLayout layout) : layout_(std::move(layout)) {}

  RowLayout layout_;
  std::vector<int> cells_;
  std::vector<int> row_of_slot_;
  std::vector<int> owner_of_slot_;
  int rows_ = 0;
};

}  // namespace matident
