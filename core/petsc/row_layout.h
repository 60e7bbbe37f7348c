#pragma once

#include <memory>
#include <vector>

#include "core/petsc/communicator.h"

namespace matident {

class GhostExchange;

// How the unknowns are spread over the ranks. A rank's rows are those that it owns, then ghosts: copies of
// other ranks' rows. All calls but the accessors are collective.
class RowLayout {
 public:
  // `global` numbers each local row. The ranks own consecutive ranges, in their order.
  RowLayout(const Communicator& communicator, int owned, std::vector<int> global);
  RowLayout(RowLayout&&) noexcept;
  RowLayout& operator=(RowLayout&&) noexcept;
  ~RowLayout();

  const Communicator& communicator() const { return communicator_; }
  int owned() const { return owned_; }
  int size() const { return static_cast<int>(global_.size()); }
  const std::vector<int>& global() const { return global_; }

  // `rows` holds `width` numbers for each row.
  void AddGhostsToOwners(double* rows, int width) const;
  void CopyOwnersToGhosts(double* rows, int width) const;

 private:
  Communicator communicator_;
  int owned_;
  std::vector<int> global_;
  std::unique_ptr<GhostExchange> exchange_;  // Null on one rank.
};

}  // namespace matident
