#include "core/estimate/checkpoints.h"

#include <algorithm>
#include <utility>

namespace matident {

Checkpoints::Checkpoints(CheckpointStore* store, const Communicator& communicator)
    : store_(store), communicator_(&communicator) {
  if (store != nullptr) stored_ = Archive(store->LoadCheckpoint());
}

Checkpoints& Checkpoints::None() {
  static Checkpoints none;
  return none;
}

void Checkpoints::Flush() {
  stored_ = {};
  if (!pending_.numbers().empty() && store_->CheckpointDue() &&
      store_->SaveCheckpoint(pending_.numbers(), false))
    pending_ = {};
}

bool Checkpoints::Restore(const Keeper& keep, std::span<const double> partition) {
  if (!stored_.has_more()) return false;
  std::vector<std::vector<double>> parts;
  std::exchange(stored_, {})(parts);
  Archive own(std::move(parts[partition.empty() ? 0 : communicator_->rank()]));
  std::vector<double> stored_partition;
  own(stored_partition);
  if (!communicator_->All(std::ranges::equal(stored_partition, partition))) return false;
  keep(own);
  return true;
}

void Checkpoints::Snapshot(const Keeper& keep, std::span<const double> partition) {
  if (store_ == nullptr || !store_->CheckpointDue()) return;
  Archive own, all;
  std::vector<double> stored_partition(partition.begin(), partition.end());
  own(stored_partition);
  keep(own);
  std::vector<std::vector<double>> parts(partition.empty() ? 1 : communicator_->size());
  parts[partition.empty() ? 0 : communicator_->rank()] = std::move(own.numbers());
  for (int rank = 0; parts.size() > 1 && rank < communicator_->size(); ++rank)
    communicator_->Broadcast(parts[rank], rank);
  all(parts);
  store_->SaveCheckpoint(all.numbers(), true);
}

}  // namespace matident
