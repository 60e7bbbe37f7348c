#pragma once

#include <cstdlib>

namespace matident::petsc {

// Whether this process is a rank of mpirun, srun or the like.
inline bool HasLauncher() {
  return std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr;
}

// Prepares for MPI and PETSc, and ends them if they were needed. A process makes one, before any other thread
// starts.
class Runtime {
 public:
  Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();
};

}  // namespace matident::petsc
