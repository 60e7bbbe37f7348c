#pragma once

#include <vector>

#include "core/petsc/communicator.h"

namespace matident {

// The rank of each vertex of a graph that all ranks hold, so that few edges are cut. Collective.
std::vector<int> PartitionGraph(const std::vector<std::vector<int>>& neighbors,
                                const Communicator& communicator);

}  // namespace matident
