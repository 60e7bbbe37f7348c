#pragma once

#include <sys/types.h>

#include <filesystem>
#include <mutex>
#include <string>

#include "server/jobs.h"

namespace matident {

struct WorkerCommand {
  std::filesystem::path program;
  std::string daemon_address;
};

// One attempt's worker on this host: a lone process, or mpirun with its ranks.
class WorkerProcess {
 public:
  // Starts the worker and waits until all its processes are gone. Returns how it ended, in words.
  std::string Run(const WorkerCommand& command, const Jobs::Attempt& attempt);
  // From any thread, also before Run.
  void Kill();

 private:
  std::mutex mutex_;  // Guards the two below, so that no reused process id is ever signalled.
  pid_t leader_ = 0;
  bool killed_ = false;
};

}  // namespace matident
