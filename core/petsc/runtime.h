#pragma once

namespace matident::petsc {

// Holds MPI and PETSc. A process makes one, before any other thread starts.
class Runtime {
 public:
  Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();
};

}  // namespace matident::petsc
