#include "server/scheduler/scheduler.h"

#include <spdlog/spdlog.h>
#include <sys/prctl.h>

#include <future>

namespace matident {
namespace {

// The store may fail, as on a full disk, and recover.
void KeepTrying(const std::function<void()>& action) {
  for (int attempt = 1;; ++attempt) {
    try {
      return action();
    } catch (const std::exception& error) {
      if (attempt % 60 == 1) spdlog::error("cannot record a job's state, trying again: {}", error.what());
      std::this_thread::sleep_for(std::chrono::seconds(1));
    }
  }
}

}  // namespace

Scheduler::Scheduler(Jobs& jobs, WorkerCommand command)
    : jobs_(jobs), command_(std::move(command)), dispatcher_([this] { Dispatch(); }) {}

Scheduler::~Scheduler() { jobs_.Stop(); }

void Scheduler::Dispatch() {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  // A thread for each worker, which dies with it.
  std::vector<std::future<void>> attendants;
  while (true) {
    const auto process = std::make_shared<WorkerProcess>();
    std::optional<Jobs::Attempt> attempt;
    KeepTrying([&] { attempt = jobs_.Claim([process] { process->Kill(); }); });
    if (!attempt) return;
    std::erase_if(attendants, [](const auto& attendant) {
      return attendant.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    attendants.push_back(
        std::async(std::launch::async, [this, process, claimed = *attempt] { Attend(*process, claimed); }));
  }
}

void Scheduler::Attend(WorkerProcess& process, const Jobs::Attempt& attempt) {
  std::string reason;
  try {
    reason = process.Run(command_, attempt);
  } catch (const std::exception& error) {
    reason = error.what();
  }
  std::error_code ignored;
  std::filesystem::remove_all(attempt.scratch, ignored);
  KeepTrying([&] { jobs_.Release(attempt, reason); });
}

}  // namespace matident
