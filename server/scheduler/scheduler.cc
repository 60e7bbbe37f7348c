#include "server/scheduler/scheduler.h"

#include <spdlog/spdlog.h>
#include <sys/prctl.h>

#include <future>

namespace matident {
namespace {

// Which kind it takes is known only once it has a job, which may be aborted before.
class EitherWorker final : public Worker {
 public:
  explicit EitherWorker(const WorkerOptions& options)
      : slurm_ranks_(options.slurm_ranks),
        local_(MakeLocalWorker(options)),
        slurm_(MakeSlurmWorker(options)) {}

  Jobs::Ending Run(const Jobs::Attempt& attempt) override {
    return (slurm_ranks_ > 0 && attempt.ranks >= slurm_ranks_ ? slurm_ : local_)->Run(attempt);
  }
  void Kill() override {
    local_->Kill();
    slurm_->Kill();
  }

 private:
  unsigned slurm_ranks_;
  std::unique_ptr<Worker> local_, slurm_;
};

}  // namespace

Scheduler::Scheduler(Jobs& jobs, WorkerOptions options)
    : jobs_(jobs),
      options_(std::move(options)),
      dispatcher_([this] { Dispatch(); }),
      tender_([this](const std::stop_token& stop) { Tend(stop); }) {}

Scheduler::~Scheduler() { jobs_.Stop(); }

void Scheduler::KeepTrying(const std::function<void()>& action) const {
  for (int attempt = 1;; ++attempt) {
    try {
      return action();
    } catch (const std::exception& error) {
      if (attempt % 60 == 1) spdlog::error("cannot record a job's state, trying again: {}", error.what());
      // The next start queues what was running.
      if (jobs_.stopping()) return;
      std::this_thread::sleep_for(std::chrono::seconds(1));
    }
  }
}

void Scheduler::Dispatch() {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  // A thread for each worker, which dies with it.
  std::vector<std::pair<std::shared_ptr<Worker>, std::future<void>>> attendants;
  while (true) {
    const auto worker = std::make_shared<EitherWorker>(options_);
    std::optional<Jobs::Attempt> attempt;
    KeepTrying([&] { attempt = jobs_.Claim([worker] { worker->Kill(); }); });
    if (!attempt) break;
    std::erase_if(attendants, [](const auto& attendant) {
      return attendant.second.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    attendants.emplace_back(worker, std::async(std::launch::async, [this, worker, claimed = *attempt] {
                              Attend(*worker, claimed);
                            }));
  }
  // A worker whose job has ended is no longer the jobs' to abort.
  for (auto& [worker, attendant] : attendants) {
    do {
      if (jobs_.stopping()) worker->Kill();
    } while (attendant.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready);
  }
}

void Scheduler::Attend(Worker& worker, const Jobs::Attempt& attempt) {
  Jobs::Ending ending;
  try {
    std::filesystem::create_directories(attempt.scratch);
    ending = worker.Run(attempt);
  } catch (const std::exception& error) {
    const auto* system = dynamic_cast<const std::system_error*>(&error);
    const bool full = dynamic_cast<const ServiceError*>(&error) != nullptr ||
                      (system != nullptr && system->code() == std::errc::no_space_on_device);
    ending = {error.what(), full};
    if (full) std::this_thread::sleep_for(std::chrono::seconds(2));
  }
  std::error_code ignored;
  std::filesystem::remove_all(attempt.scratch, ignored);
  KeepTrying([&] { jobs_.Release(attempt, ending); });
}

void Scheduler::Tend(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  while (!never.wait_for(lock, stop, std::chrono::seconds(1), [&] { return stop.stop_requested(); }))
    KeepTrying([&] { jobs_.Tend(1); });
}

}  // namespace matident
