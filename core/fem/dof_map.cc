#include "core/fem/dof_map.h"

#include <algorithm>
#include <numeric>

#include "core/base/index_range.h"
#include "core/petsc/partition.h"

namespace matident {

std::vector<int> CellSlots(const Body& body, const Element& cell) {
  std::vector<int> slots;
  slots.reserve(4 * cell.nodes.size());
  for (int axis = 0; axis < body.dimension(); ++axis) {
    for (const int node : cell.nodes) slots.push_back(body.Slot(node, axis));
  }
  for (int a = 0; body.porous && a < cell.shape->corners(); ++a)
    slots.push_back(body.PressureSlot(cell.nodes[a]));
  return slots;
}

DofMap DofMap::Build(const Body& body, const std::vector<bool>& prescribed,
                     const std::vector<std::vector<int>>& ties, const Communicator& communicator) {
  const Mesh& mesh = *body.mesh;
  // A node has up to three displacements and a pressure.
  AsIndex(4 * mesh.nodes.size(), "unknowns");
  const int me = communicator.rank();
  const std::vector<int> rank_of_cell = communicator.size() == 1
                                            ? std::vector<int>(mesh.cells.size())
                                            : PartitionGraph(CellNeighbors(mesh), communicator);

  std::vector<int> leader(body.slots());
  std::iota(leader.begin(), leader.end(), 0);
  for (const std::vector<int>& tie : ties) {
    for (const int slot : tie) leader[slot] = tie.front();
  }

  const int nobody = communicator.size();
  std::vector<int> cells;
  std::vector<int> owner(body.slots(), nobody);
  std::vector<bool> touched(body.slots());
  for (int cell = 0; cell < mesh.cells.size(); ++cell) {
    if (rank_of_cell[cell] == me) cells.push_back(cell);
    for (const int slot : CellSlots(body, mesh.cells[cell])) {
      owner[leader[slot]] = std::min(owner[leader[slot]], rank_of_cell[cell]);
      if (rank_of_cell[cell] == me) touched[leader[slot]] = true;
    }
  }

  std::vector<int> next_number(communicator.size() + 1);
  for (int slot = 0; slot < body.slots(); ++slot) {
    if (!prescribed[slot] && owner[slot] != nobody) ++next_number[owner[slot] + 1];
  }
  const int owned = next_number[me + 1];
  std::partial_sum(next_number.begin(), next_number.end(), next_number.begin());

  std::vector<int> row_of_slot(body.slots(), -1);
  std::vector<int> global(owned);
  int next_owned = 0;
  for (int slot = 0; slot < body.slots(); ++slot) {
    if (prescribed[slot] || owner[slot] == nobody) continue;
    const int number = next_number[owner[slot]]++;
    if (!touched[slot]) continue;
    if (owner[slot] != me) global.emplace_back();
    row_of_slot[slot] = owner[slot] == me ? next_owned++ : static_cast<int>(global.size()) - 1;
    global[row_of_slot[slot]] = number;
  }

  DofMap map(RowLayout(communicator, owned, std::move(global)));
  map.rows_ = map.layout_.size();
  for (int slot = 0; slot < body.slots(); ++slot) {
    if (prescribed[slot] && touched[slot]) row_of_slot[slot] = map.rows_++;
  }
  for (int slot = 0; slot < body.slots(); ++slot) {
    row_of_slot[slot] = row_of_slot[leader[slot]];
    owner[slot] = owner[leader[slot]];
  }
  map.cells_ = std::move(cells);
  map.row_of_slot_ = std::move(row_of_slot);
  map.owner_of_slot_ = std::move(owner);
  return map;
}

}  // namespace matident
