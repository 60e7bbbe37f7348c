#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "core/base/text.h"
#include "core/process/subprocess.h"
#include "server/scheduler/worker.h"

namespace matident {
namespace {

Command LocalCommand(const WorkerOptions& options, const Jobs::Attempt& attempt) {
  Command command{.variables = WorkerVariables(attempt, options.local)};
  std::vector<std::string>&arguments = command.arguments, &variables = command.variables;
  // Launches that share a temporary folder race on it.
  variables.push_back("TMPDIR=" + attempt.scratch.string());
  if (attempt.ranks > 1) {
    arguments = {"mpirun",          "-n",     std::to_string(attempt.ranks), "--bind-to", "none",
                 "--oversubscribe", "--quiet"};
    if (geteuid() == 0) arguments.emplace_back("--allow-run-as-root");
    variables.insert(
        variables.end(),
        {"OMPI_MCA_plm=isolated", "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_MCA_osc=pt2pt",
         "OMPI_MCA_mpi_yield_when_idle=1", "OMPI_MCA_oob_tcp_if_include=lo",
         "OMPI_MCA_btl_vader_single_copy_mechanism=none", "OMPI_MCA_odls_base_sigkill_timeout=0",
         "OMPI_MCA_btl_vader_backing_directory=" + attempt.scratch.string(),
         // Ranks that are bound to no core need no survey of the hardware.
         "HWLOC_PLUGINS_PATH=", fmt::format("HWLOC_SYNTHETIC=core:{} pu:1", attempt.ranks)});
  }
  arguments.insert(arguments.end(), {options.program.string(), "--daemon", options.local.address});
  return command;
}

// mpirun puts each rank in a process group of its own, so only their session tells them. As a subreaper, the
// daemon has inherited those that outlived mpirun.
void EndSession(pid_t leader) {
  std::error_code ignored;
  for (const std::filesystem::directory_entry& entry :
       std::filesystem::directory_iterator("/proc", ignored)) {
    const auto pid = static_cast<pid_t>(ParseNumber(entry.path().filename().string()).value_or(0));
    if (pid <= 0 || pid == leader || getsid(pid) != leader) continue;
    kill(pid, SIGKILL);
    waitpid(pid, nullptr, 0);
  }
}

std::string Describe(const siginfo_t& end, bool launcher, const std::filesystem::path& log) {
  // mpirun reports a rank's signal as a shell would.
  const int signal = end.si_code != CLD_EXITED         ? end.si_status
                     : launcher && end.si_status > 128 ? end.si_status - 128
                                                       : 0;
  std::string text = signal == 0
                         ? fmt::format("the worker exited with status {} and no result.", end.si_status)
                         : fmt::format("the worker was ended by signal {} ({}){}.", signal, strsignal(signal),
                                       signal == SIGKILL ? ", as happens when memory runs out" : "");
  const std::string output = LastLines(log);
  return output.empty() ? text : text + " Its last output: " + output;
}

class LocalWorker final : public Worker {
 public:
  explicit LocalWorker(const WorkerOptions& options) : options_(options) {}

  Jobs::Ending Run(const Jobs::Attempt& attempt) override {
    const std::filesystem::path log = attempt.scratch / "worker.log";
    std::unique_lock lock(mutex_);
    if (killed_) return {"the worker was not started."};
    const pid_t leader = leader_ = Spawn(LocalCommand(options_, attempt), log);
    lock.unlock();

    siginfo_t end{};
    while (waitid(P_PID, leader, &end, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
    }
    if (attempt.ranks > 1) EndSession(leader);
    lock.lock();
    leader_ = 0;
    waitpid(leader, nullptr, 0);
    return {Describe(end, attempt.ranks > 1, log)};
  }

  void Kill() override {
    const std::lock_guard lock(mutex_);
    killed_ = true;
    if (leader_ != 0) kill(-leader_, SIGKILL);
  }

 private:
  const WorkerOptions& options_;
  std::mutex mutex_;  // Guards the two below, so that no reused process id is ever signalled.
  pid_t leader_ = 0;
  bool killed_ = false;
};

}  // namespace

std::unique_ptr<Worker> MakeLocalWorker(const WorkerOptions& options) {
  return std::make_unique<LocalWorker>(options);
}

}  // namespace matident
