#pragma once

#include <array>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string>

namespace matident {

// Wakes those who wait for one job to change, and few others. Thread-safe.
class ChangeSignal {
 public:
  void Notify(const std::string& id) {
    Slot& slot = SlotOf(id);
    const std::lock_guard lock(slot.mutex);
    ++slot.changes;
    slot.changed.notify_all();
  }

  // Waits until the job may have changed since the call that returned `seen`, or for a moment. 0 does not
  // wait.
  uint64_t Await(const std::string& id, uint64_t seen) {
    Slot& slot = SlotOf(id);
    std::unique_lock lock(slot.mutex);
    slot.changed.wait_for(lock, std::chrono::milliseconds(400), [&] { return slot.changes != seen; });
    return slot.changes;
  }

 private:
  struct Slot {
    std::mutex mutex;
    std::condition_variable changed;
    uint64_t changes = 1;
  };

  Slot& SlotOf(const std::string& id) { return slots_[std::hash<std::string>()(id) % slots_.size()]; }

  std::array<Slot, 256> slots_;
};

}  // namespace matident
