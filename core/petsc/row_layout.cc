#include "core/petsc/row_layout.h"

#include <map>

#include "core/petsc/handle.h"

namespace matident {

struct RowLayout::Exchange {
  petsc::StarForestHandle forest;
  std::map<int, MPI_Datatype> types;

  MPI_Datatype RowType(int width) {
    if (!types.contains(width)) {
      MPI_Type_contiguous(width, MPI_DOUBLE, &types[width]);
      MPI_Type_commit(&types[width]);
    }
    return types[width];
  }

  ~Exchange() {
    forest = {};
    for (auto& [width, type] : types) MPI_Type_free(&type);
  }
};

RowLayout::RowLayout(const Communicator& communicator, int owned, std::vector<int> global)
    : communicator_(communicator), owned_(owned), global_(std::move(global)) {
  using petsc::Check;
  if (communicator.size() == 1) return;
  exchange_ = std::make_unique<Exchange>();
  petsc::Handle<PetscLayout, PetscLayoutDestroy> ranges;
  Check(PetscLayoutCreateFromSizes(petsc::Native(communicator), owned, PETSC_DECIDE, 1, ranges.Receive()));
  Check(PetscSFCreate(petsc::Native(communicator), exchange_->forest.Receive()));
  Check(PetscSFSetGraphLayout(exchange_->forest.get(), ranges.get(), size() - owned, nullptr,
                              PETSC_COPY_VALUES, global_.data() + owned));
}

RowLayout::RowLayout(RowLayout&&) noexcept = default;
RowLayout& RowLayout::operator=(RowLayout&&) noexcept = default;
RowLayout::~RowLayout() = default;

void RowLayout::AddGhostsToOwners(double* rows, int width) const {
  if (!exchange_) return;
  const double* ghosts = rows + std::ptrdiff_t{owned_} * width;
  petsc::Check(PetscSFReduceBegin(exchange_->forest.get(), exchange_->RowType(width), ghosts, rows, MPI_SUM));
  petsc::Check(PetscSFReduceEnd(exchange_->forest.get(), exchange_->RowType(width), ghosts, rows, MPI_SUM));
}

void RowLayout::CopyOwnersToGhosts(double* rows, int width) const {
  if (!exchange_) return;
  double* ghosts = rows + std::ptrdiff_t{owned_} * width;
  petsc::Check(
      PetscSFBcastBegin(exchange_->forest.get(), exchange_->RowType(width), rows, ghosts, MPI_REPLACE));
  petsc::Check(
      PetscSFBcastEnd(exchange_->forest.get(), exchange_->RowType(width), rows, ghosts, MPI_REPLACE));
}

}  // namespace matident
