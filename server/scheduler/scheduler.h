#pragma once

#include <thread>

#include "server/jobs.h"
#include "server/scheduler/worker_process.h"

namespace matident {

// Starts a worker for each job that gets a slot.
class Scheduler {
 public:
  Scheduler(Jobs& jobs, WorkerCommand command);
  // Stops the jobs, and returns when no worker is left.
  ~Scheduler();

 private:
  void Dispatch();
  void Attend(WorkerProcess& process, const Jobs::Attempt& attempt);

  Jobs& jobs_;
  WorkerCommand command_;
  std::jthread dispatcher_;
};

}  // namespace matident
