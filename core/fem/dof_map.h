#pragma once

#include <vector>

#include "core/fem/body.h"
#include "core/petsc/row_layout.h"

namespace matident {

// A cell's unknowns: each displacement component of its nodes in turn, then the pressures of its corners.
std::vector<int> CellDofs(const Body& body, const Element& cell);

// Gives each rank its cells, and a row for each dof that they touch: first the free dofs, as the RowLayout
// orders them, then the prescribed ones.
class DofMap {
 public:
  // The dofs of each of `ties` move as one, and share a row. Any of `prescribed` beyond the body's own are
  // known to all ranks. Collective.
  static DofMap Build(const Body& body, const std::vector<bool>& prescribed,
                      const std::vector<std::vector<int>>& ties, const Communicator& communicator);

  const std::vector<int>& cells() const { return cells_; }
  const RowLayout& layout() const { return layout_; }
  int rows() const { return rows_; }
  // -1 if no cell of this rank touches the dof.
  int Row(int dof) const { return row_of_dof_[dof]; }
  // Exactly one of the ranks that touch a dof owns it. The pressure dofs between corners have no owner.
  bool Owns(int dof) const { return owner_of_dof_[dof] == layout_.communicator().rank(); }

 private:
  explicit DofMap(RowLayout layout) : layout_(std::move(layout)) {}

  RowLayout layout_;
  std::vector<int> cells_;
  std::vector<int> row_of_dof_;
  std::vector<int> owner_of_dof_;
  int rows_ = 0;
};

}  // namespace matident
