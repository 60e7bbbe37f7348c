#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/base/archive.h"
#include "core/petsc/communicator.h"

namespace matident {

// Where checkpoints outlast the process. All calls are collective.
class CheckpointStore {
 public:
  virtual ~CheckpointStore() = default;

  virtual std::vector<double> LoadCheckpoint() = 0;
  // Whether enough work has been done since the last one to be worth another.
  virtual bool CheckpointDue() = 0;
  // Adds to what is stored, or replaces it, wholly or not at all. False in the second case.
  virtual bool SaveCheckpoint(std::span<const double> numbers, bool replace) = 0;
};

// Lets an estimator go on where an earlier attempt stopped, and reach the very same values. It uses either
// the journal or snapshots. All calls are collective.
class Checkpoints {
 public:
  using Keeper = std::function<void(Archive&)>;

  // Without a store it keeps nothing.
  Checkpoints(CheckpointStore* store, const Communicator& communicator);
  static Checkpoints& None();

  // The journal. An estimator starts again from its beginning, but each costly step that is on record has its
  // effects read back by `keep` in place of being computed. A step is an `anchor` if neither it nor any later
  // one needs what earlier ones left in caches. The record always ends just before an anchor.
  template <typename Compute, typename Keep>
  void Step(bool anchor, const Compute& compute, const Keep& keep) {
    if (stored_.has_more()) return keep(stored_);
    if (anchor) Flush();
    compute();
    if (store_ != nullptr) keep(pending_);
  }

  // A snapshot is an estimator's whole state. If the ranks differ in it, `partition` must tell how the work
  // was divided among them, and the snapshot is only restored under the same one.
  bool Restore(const Keeper& keep, std::span<const double> partition = {});
  void Snapshot(const Keeper& keep, std::span<const double> partition = {});

 private:
  Checkpoints() = default;
  void Flush();

  CheckpointStore* store_ = nullptr;
  const Communicator* communicator_ = nullptr;
  Archive stored_, pending_;
};

}  // namespace matident
