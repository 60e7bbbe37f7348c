#include "core/petsc/row_layout.h"

#include "core/petsc/backend.h"

namespace matident {

RowLayout::RowLayout(const Communicator& communicator, int owned, std::vector<int> global)
    : communicator_(communicator), owned_(owned), global_(std::move(global)) {
  if (communicator.size() > 1) exchange_ = LoadedBackend().MakeExchange();
}

RowLayout::RowLayout(RowLayout&&) noexcept = default;
RowLayout& RowLayout::operator=(RowLayout&&) noexcept = default;
RowLayout::~RowLayout() = default;

void RowLayout::AddGhostsToOwners(double* rows, int width) const {
  if (exchange_) exchange_->AddGhostsToOwners(*this, rows, width);
}

void RowLayout::CopyOwnersToGhosts(double* rows, int width) const {
  if (exchange_) exchange_->CopyOwnersToGhosts(*this, rows, width);
}

}  // namespace matident
