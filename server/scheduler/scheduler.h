#pragma once

#include <thread>

#include "server/jobs/jobs.h"
#include "server/scheduler/worker.h"

namespace matident {

// Starts a worker for each job that gets a slot.
class Scheduler {
 public:
  Scheduler(Jobs& jobs, WorkerOptions options);
  // Stops the jobs, and returns when no worker is left.
  ~Scheduler();

 private:
  void Dispatch();
  void Attend(Worker& worker, const Jobs::Attempt& attempt);
  void Tend(const std::stop_token& stop);
  // The store may fail, as on a full disk, and recover.
  void KeepTrying(const std::function<void()>& action) const;

  Jobs& jobs_;
  WorkerOptions options_;
  std::jthread dispatcher_, tender_;
};

}  // namespace matident
