#include <spdlog/spdlog.h>

#include <set>

#include "core/base/text.h"
#include "core/process/subprocess.h"
#include "server/scheduler/worker.h"

namespace matident {
namespace {

// It is the same for each job, whose text never reaches it. The token travels in the environment.
constexpr const char* kBatchScript = R"(#!/bin/sh
[ "$SLURM_NTASKS" -gt 1 ] || exec "$MATIDENT_WORKER" --daemon "$MATIDENT_DAEMON"
exec mpirun -n "$SLURM_NTASKS" "$MATIDENT_WORKER" --daemon "$MATIDENT_DAEMON"
)";

// A controller that restarts, or a quota that other jobs fill. Any other refusal would come again.
bool WillPass(const std::string& refusal) {
  const std::string text = Lowercase(refusal);
  return std::ranges::any_of(Split("maxsubmit|submit limit|submitjob|unable to contact|timed "
                                   "out|temporarily|try again|zero bytes|connection re|"
                                   "standby mode|inactive or drain|communication|munge",
                                   '|'),
                             [&](std::string_view words) { return text.find(words) != std::string::npos; });
}

// A number means a job only on its own cluster.
struct SlurmJob {
  std::string number, cluster;

  // From sbatch's "4711" or "4711;cluster", which warnings may precede or follow.
  static std::optional<SlurmJob> From(const std::string& output) {
    for (const std::string_view line : Split(output, '\n')) {
      const std::vector<std::string_view> parts = Split(Trim(line), ';');
      if (!parts[0].empty() && parts[0].find_first_not_of("0123456789") == std::string_view::npos)
        return SlurmJob{std::string(parts[0]), parts.size() > 1 ? std::string(parts[1]) : ""};
    }
    return std::nullopt;
  }

  Command On(std::vector<std::string> arguments) const {
    if (!cluster.empty()) arguments.insert(arguments.begin() + 1, "--clusters=" + cluster);
    return {std::move(arguments)};
  }
};

class SlurmWorker final : public Worker {
 public:
  explicit SlurmWorker(const WorkerOptions& options) : options_(options) {}

  Jobs::Ending Run(const Jobs::Attempt& attempt) override {
    const std::filesystem::path log = attempt.scratch / "slurm.log";
    attempt.waits_for("Slurm to take it", true);
    for (int seconds = 5;; seconds = std::min(2 * seconds, 120)) {
      const Finished submitted = RunToEnd(Submission(attempt), log);
      if (const std::optional<SlurmJob> job = SlurmJob::From(submitted.output); job && submitted.succeeded)
        return Follow(*job, attempt, log);
      const std::string refusal = LastLines(log);
      if (!WillPass(submitted.output)) {
        Pause(10);
        return {"Slurm refused the job: " + refusal};
      }
      spdlog::warn("job {}: Slurm turns it away for now: {}", attempt.job_id, refusal);
      attempt.waits_for("Slurm, which turns it away for now: " + refusal, false);
      if (!Pause(seconds)) return {"the worker was stopped."};
    }
  }

  void Kill() override {
    const std::lock_guard lock(mutex_);
    killed_ = true;
    woken_.notify_all();
  }

 private:
  // Empty if Slurm does not answer. With a cluster, squeue names that first.
  static std::string StateOf(const SlurmJob& job, const std::filesystem::path& log) {
    const Finished asked = RunToEnd(
        job.On({"squeue", "--noheader", "--states=all", "--format=%T", "--jobs=" + job.number}), log);
    if (!asked.succeeded) return asked.output.find("Invalid job id") != std::string::npos ? "UNKNOWN" : "";
    const std::string_view last = Trim(Split(Trim(asked.output), '\n').back());
    return last.empty() || last.starts_with("CLUSTER:") ? "UNKNOWN" : std::string(last);
  }

  Jobs::Ending Follow(const SlurmJob& job, const Jobs::Attempt& attempt, const std::filesystem::path& log) {
    static const std::set<std::string> blameless = {"PREEMPTED", "CANCELLED", "NODE_FAIL", "BOOT_FAIL"};
    static const std::set<std::string> crashed = {"TIMEOUT",  "FAILED",    "OUT_OF_MEMORY",
                                                  "DEADLINE", "COMPLETED", "UNKNOWN"};
    const std::string name = job.number + (job.cluster.empty() ? "" : " on " + job.cluster);
    spdlog::info("job {}: is Slurm's job {}", attempt.job_id, name);
    attempt.waits_for("its turn as Slurm's job " + name, true);
    for (int polls = 0; Pause(std::min(1 + polls / 10, 15)); ++polls) {
      const std::string state = StateOf(job, log);
      if (blameless.contains(state) || crashed.contains(state))
        return {fmt::format("Slurm's job {} ended as {} without a result.", name, state),
                blameless.contains(state)};
      if (!state.empty())
        attempt.waits_for(state == "RUNNING" ? "" : fmt::format("Slurm, where its job {} is {}", name, state),
                          true);
    }
    RunToEnd(job.On({"scancel", job.number}), log);
    return {"the worker was stopped."};
  }

  Command Submission(const Jobs::Attempt& attempt) const {
    Command command{{"sbatch", "--parsable", "--chdir=/", "--output=/dev/null"},
                    WorkerVariables(attempt, options_.remote)};
    std::vector<std::string>&arguments = command.arguments, &variables = command.variables;
    arguments.insert(arguments.end(), options_.slurm_options.begin(), options_.slurm_options.end());
    const std::filesystem::path script =
        options_.slurm_script.empty() ? attempt.scratch / "batch.sh" : options_.slurm_script;
    if (options_.slurm_script.empty()) File(script, File::Mode::kWrite).WriteAt(0, kBatchScript);
    // A token serves one attempt, so it is for the daemon to queue the job again.
    arguments.insert(arguments.end(),
                     {"--no-requeue", "--export=ALL", "--job-name=matident-" + attempt.job_id,
                      fmt::format("--ntasks={}", attempt.ranks), script.string()});
    variables.insert(variables.end(), {"MATIDENT_WORKER=" + options_.program.string(),
                                       "MATIDENT_DAEMON=" + options_.remote.address});
    return command;
  }

  // False once it is killed.
  bool Pause(int seconds) {
    std::unique_lock lock(mutex_);
    return !woken_.wait_for(lock, std::chrono::seconds(seconds), [&] { return killed_; });
  }

  const WorkerOptions& options_;
  std::mutex mutex_;
  std::condition_variable woken_;
  bool killed_ = false;
};

}  // namespace

std::unique_ptr<Worker> MakeSlurmWorker(const WorkerOptions& options) {
  return std::make_unique<SlurmWorker>(options);
}

}  // namespace matident
