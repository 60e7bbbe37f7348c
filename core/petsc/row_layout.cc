#include "core/petsc/row_layout.h"

#include <map>

#include "core/petsc/handle.h"

namespace matident {

// One for each width of rows, since PETSc sums only plain numbers.
struct RowLayout::Exchange {
  std::map<int, petsc::StarForestHandle> forests;

  PetscSF Forest(const RowLayout& layout, int width) {
    using petsc::Check;
    petsc::StarForestHandle& forest = forests[width];
    if (forest.get() != nullptr) return forest.get();
    std::vector<PetscInt> sources;
    for (int row = layout.owned(); row < layout.size(); ++row) {
      for (int k = 0; k < width; ++k) sources.push_back(layout.global()[row] * width + k);
    }
    MPI_Comm communicator = petsc::Native(layout.communicator());
    petsc::Handle<PetscLayout, PetscLayoutDestroy> ranges;
    Check(
        PetscLayoutCreateFromSizes(communicator, layout.owned() * width, PETSC_DECIDE, 1, ranges.Receive()));
    Check(PetscSFCreate(communicator, forest.Receive()));
    Check(PetscSFSetGraphLayout(forest.get(), ranges.get(), static_cast<PetscInt>(sources.size()), nullptr,
                                PETSC_COPY_VALUES, sources.data()));
    return forest.get();
  }
};

RowLayout::RowLayout(const Communicator& communicator, int owned, std::vector<int> global)
    : communicator_(communicator), owned_(owned), global_(std::move(global)) {
  if (communicator.size() > 1) exchange_ = std::make_unique<Exchange>();
}

RowLayout::RowLayout(RowLayout&&) noexcept = default;
RowLayout& RowLayout::operator=(RowLayout&&) noexcept = default;
RowLayout::~RowLayout() = default;

void RowLayout::AddGhostsToOwners(double* rows, int width) const {
  if (!exchange_) return;
  PetscSF forest = exchange_->Forest(*this, width);
  const double* ghosts = rows + std::ptrdiff_t{owned_} * width;
  petsc::Check(PetscSFReduceBegin(forest, MPI_DOUBLE, ghosts, rows, MPI_SUM));
  petsc::Check(PetscSFReduceEnd(forest, MPI_DOUBLE, ghosts, rows, MPI_SUM));
}

void RowLayout::CopyOwnersToGhosts(double* rows, int width) const {
  if (!exchange_) return;
  PetscSF forest = exchange_->Forest(*this, width);
  double* ghosts = rows + std::ptrdiff_t{owned_} * width;
  petsc::Check(PetscSFBcastBegin(forest, MPI_DOUBLE, rows, ghosts, MPI_REPLACE));
  petsc::Check(PetscSFBcastEnd(forest, MPI_DOUBLE, rows, ghosts, MPI_REPLACE));
}

}  // namespace matident
