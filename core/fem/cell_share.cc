#include "core/fem/cell_share.h"

#include <algorithm>

namespace matident {

CellShare::CellShare(const Body& body, const Communicator& ranks)
    : communicator(ranks), rows(body.dof_count()), dofs(rows), cells(body.mesh->cells.size()) {
  const DofMap map = DofMap::Build(body, std::vector<bool>(body.dof_count()), {}, Communicator::Self());
  std::vector<CellBatch> all = MakeCellBatches(body, map);
  for (const CellBatch& batch : all) rows += Index{batch.cells} * batch.own;
  pattern = MakePattern({&all, 1}, static_cast<int>(rows));
  terms = std::ssize(all.front().terms);
  // Dealt out in turn, so that each rank has its part of a zone that yields.
  for (size_t b = ranks.rank(); b < all.size(); b += ranks.size()) {
    const CellBatch& batch = batches.emplace_back(std::move(all[b]));
    for (const int member : batch.members) {
      const Element cell = body.mesh->cells[member];
      sites.push_back({member, body.mesh->Position(cell, cell.shape->center())});
    }
    points += std::ssize(batch.volumes);
    most_points = std::max(most_points, batch.volumes.size());
    most_rows = std::max(most_rows, batch.rows.size());
  }
}

}  // namespace matident
