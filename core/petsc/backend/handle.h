// Only the sources of this folder include PETSc's headers, and they do so through this one.
#pragma once

#include <petscmat.h>
#include <petscsf.h>

#include <utility>
#include <vector>

#include "core/petsc/communicator.h"

namespace matident::petsc {

// Throws std::runtime_error with PETSc's message unless `code` is zero.
void Check(PetscErrorCode code);

inline MPI_Comm Native(const Communicator& communicator) {
  return communicator.handle() == Communicator::kSelf ? MPI_COMM_SELF : MPI_Comm_f2c(communicator.handle());
}

template <typename Object, PetscErrorCode (*Destroy)(Object*)>
class Handle {
 public:
  Handle() = default;
  Handle(Handle&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Handle() {
    if (object_ != nullptr) Destroy(&object_);
  }

  Object get() const { return object_; }
  // For the PETSc call that creates the object.
  Object* Receive() {
    *this = Handle();
    return &object_;
  }

 private:
  Object object_ = nullptr;
};

using MatHandle = Handle<Mat, MatDestroy>;
using VectorHandle = Handle<Vec, VecDestroy>;
using IndexSetHandle = Handle<IS, ISDestroy>;
using StarForestHandle = Handle<PetscSF, PetscSFDestroy>;
using PartitionerHandle = Handle<MatPartitioning, MatPartitioningDestroy>;

inline std::vector<int> Indices(const IndexSetHandle& set) {
  PetscInt count = 0;
  const PetscInt* indices = nullptr;
  Check(ISGetLocalSize(set.get(), &count));
  Check(ISGetIndices(set.get(), &indices));
  std::vector<int> copy(indices, indices + count);
  Check(ISRestoreIndices(set.get(), &indices));
  return copy;
}

}  // namespace matident::petsc
