#include "core/fem/dof_map.h"

#include <algorithm>
#include <numeric>

#include "core/base/index_range.h"
#include "core/petsc/backend.h"

namespace matident {

std::vector<int> CellDofs(const Body& body, const Element& cell) {
  std::vector<int> dofs;
  dofs.reserve(4 * cell.nodes.size());
  for (int axis = 0; axis < body.dimension(); ++axis) {
    for (const int node : cell.nodes) dofs.push_back(body.Dof(node, axis));
  }
  for (int a = 0; body.porous && a < cell.shape->corners(); ++a)
    dofs.push_back(body.PressureDof(cell.nodes[a]));
  return dofs;
}

DofMap DofMap::Build(const Body& body, const std::vector<bool>& prescribed,
                     const std::vector<std::vector<int>>& ties, const Communicator& communicator) {
  const Mesh& mesh = *body.mesh;
  // A node has up to three displacements and a pressure.
  AsIndex(4 * mesh.nodes.size(), "unknowns");
  const auto count = static_cast<int>(prescribed.size());
  const int me = communicator.rank();
  const std::vector<int> rank_of_cell = communicator.size() == 1
                                            ? std::vector<int>(mesh.cells.size())
                                            : LoadedBackend().Partition(CellNeighbors(mesh), communicator);

  std::vector<int> leader(count);
  std::iota(leader.begin(), leader.end(), 0);
  for (const std::vector<int>& tie : ties) {
    for (const int dof : tie) leader[dof] = tie.front();
  }

  const int nobody = communicator.size();
  std::vector<int> cells;
  std::vector<int> owner(count, nobody);
  std::vector<bool> touched(count);
  for (int cell = 0; cell < mesh.cells.size(); ++cell) {
    if (rank_of_cell[cell] == me) cells.push_back(cell);
    for (const int dof : CellDofs(body, mesh.cells[cell])) {
      owner[leader[dof]] = std::min(owner[leader[dof]], rank_of_cell[cell]);
      if (rank_of_cell[cell] == me) touched[leader[dof]] = true;
    }
  }

  for (int dof = body.dof_count(); dof < count; ++dof) {
    owner[dof] = 0;
    touched[dof] = true;
  }

  std::vector<int> next_number(communicator.size() + 1);
  for (int dof = 0; dof < count; ++dof) {
    if (!prescribed[dof] && owner[dof] != nobody) ++next_number[owner[dof] + 1];
  }
  const int owned = next_number[me + 1];
  std::partial_sum(next_number.begin(), next_number.end(), next_number.begin());

  std::vector<int> row_of_dof(count, -1);
  std::vector<int> global(owned);
  int next_owned = 0;
  for (int dof = 0; dof < count; ++dof) {
    if (prescribed[dof] || owner[dof] == nobody) continue;
    const int number = next_number[owner[dof]]++;
    if (!touched[dof]) continue;
    if (owner[dof] != me) global.emplace_back();
    row_of_dof[dof] = owner[dof] == me ? next_owned++ : static_cast<int>(global.size()) - 1;
    global[row_of_dof[dof]] = number;
  }

  DofMap map(RowLayout(communicator, owned, std::move(global)));
  map.rows_ = map.layout_.size();
  for (int dof = 0; dof < count; ++dof) {
    if (prescribed[dof] && touched[dof]) row_of_dof[dof] = map.rows_++;
  }
  for (int dof = 0; dof < count; ++dof) {
    row_of_dof[dof] = row_of_dof[leader[dof]];
    owner[dof] = owner[leader[dof]];
  }
  map.cells_ = std::move(cells);
  map.row_of_dof_ = std::move(row_of_dof);
  map.owner_of_dof_ = std::move(owner);
  return map;
}

}  // namespace matident
