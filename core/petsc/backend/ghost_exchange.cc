#include <map>

#include "core/petsc/backend/handle.h"
#include "core/petsc/backend/parts.h"

namespace matident {
namespace {

class StarForests final : public GhostExchange {
 public:
  void AddGhostsToOwners(const RowLayout& layout, double* rows, int width) override {
    PetscSF forest = Forest(layout, width);
    const double* ghosts = rows + std::ptrdiff_t{layout.owned()} * width;
    petsc::Check(PetscSFReduceBegin(forest, MPI_DOUBLE, ghosts, rows, MPI_SUM));
    petsc::Check(PetscSFReduceEnd(forest, MPI_DOUBLE, ghosts, rows, MPI_SUM));
  }

  void CopyOwnersToGhosts(const RowLayout& layout, double* rows, int width) override {
    PetscSF forest = Forest(layout, width);
    double* ghosts = rows + std::ptrdiff_t{layout.owned()} * width;
    petsc::Check(PetscSFBcastBegin(forest, MPI_DOUBLE, rows, ghosts, MPI_REPLACE));
    petsc::Check(PetscSFBcastEnd(forest, MPI_DOUBLE, rows, ghosts, MPI_REPLACE));
  }

 private:
  PetscSF Forest(const RowLayout& layout, int width) {
    using petsc::Check;
    petsc::StarForestHandle& forest = forests_[width];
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

  // One for each width of rows, since PETSc sums only plain numbers.
  std::map<int, petsc::StarForestHandle> forests_;
};

}  // namespace

std::unique_ptr<GhostExchange> petsc::MakeGhostExchange() { return std::make_unique<StarForests>(); }

}  // namespace matident
