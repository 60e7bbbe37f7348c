#include "server/scheduler/scheduler.h"

#include <spdlog/spdlog.h>
#include <sys/prctl.h>

namespace matident {

Scheduler::Scheduler(Jobs& jobs, WorkerCommand command, unsigned slots)
    : jobs_(jobs), command_(std::move(command)) {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  for (unsigned slot = 0; slot < slots; ++slot) {
    slots_.emplace_back([this] {
      for (bool open = true; open;) {
        try {
          open = RunNext();
        } catch (const std::exception& error) {
          // The store failed, as on a full disk, and may recover.
          spdlog::error("a worker slot cannot go on: {}", error.what());
          std::this_thread::sleep_for(std::chrono::seconds(1));
        }
      }
    });
  }
}

Scheduler::~Scheduler() { jobs_.Stop(); }

bool Scheduler::RunNext() {
  WorkerProcess process;
  const std::optional<Jobs::Attempt> attempt = jobs_.Claim([&process] { process.Kill(); });
  if (!attempt) return false;
  std::string reason;
  try {
    reason = process.Run(command_, *attempt);
  } catch (const std::exception& error) {
    reason = error.what();
  }
  std::error_code ignored;
  std::filesystem::remove_all(attempt->scratch, ignored);
  jobs_.Release(*attempt, reason);
  return true;
}

}  // namespace matident
