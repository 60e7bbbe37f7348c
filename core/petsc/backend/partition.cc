#include <algorithm>

#include "core/petsc/backend/handle.h"
#include "core/petsc/backend/parts.h"

namespace matident {

std::vector<int> petsc::PartitionGraph(const std::vector<std::vector<int>>& neighbors,
                                       const Communicator& communicator) {
  using petsc::Check;
  const auto count = static_cast<PetscInt>(neighbors.size());
  std::vector<int> ranks(count);
  if (communicator.rank() == 0) {
    size_t edges = 0;
    for (const std::vector<int>& row : neighbors) edges += row.size();
    // The matrix takes these over.
    PetscInt* starts = nullptr;
    PetscInt* columns = nullptr;
    Check(PetscMalloc1(count + 1, &starts));
    Check(PetscMalloc1(edges + 1, &columns));
    starts[0] = 0;
    for (PetscInt i = 0; i < count; ++i) {
      starts[i + 1] = static_cast<PetscInt>(
          std::copy(neighbors[i].begin(), neighbors[i].end(), columns + starts[i]) - columns);
    }
    petsc::MatHandle graph;
    Check(MatCreateMPIAdj(PETSC_COMM_SELF, count, count, starts, columns, nullptr, graph.Receive()));

    petsc::PartitionerHandle partitioner;
    petsc::IndexSetHandle parts;
    Check(MatPartitioningCreate(PETSC_COMM_SELF, partitioner.Receive()));
    Check(MatPartitioningSetAdjacency(partitioner.get(), graph.get()));
    Check(MatPartitioningSetNParts(partitioner.get(), communicator.size()));
    Check(MatPartitioningSetType(partitioner.get(), MATPARTITIONINGPTSCOTCH));
    Check(MatPartitioningApply(partitioner.get(), parts.Receive()));
    ranks = petsc::Indices(parts);
  }
  communicator.Broadcast(ranks);
  return ranks;
}

}  // namespace matident
