#pragma once

#include <thread>
#include <vector>

#include "server/jobs.h"
#include "server/scheduler/worker_process.h"

namespace matident {

// Runs queued jobs, oldest first, one in each slot.
class Scheduler {
 public:
  Scheduler(Jobs& jobs, WorkerCommand command, unsigned slots);
  // Stops the jobs, and returns when no worker is left.
  ~Scheduler();

 private:
  bool RunNext();

  Jobs& jobs_;
  WorkerCommand command_;
  std::vector<std::jthread> slots_;
};

}  // namespace matident
