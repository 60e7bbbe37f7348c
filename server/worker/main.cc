// matident-worker runs one attempt of one job.
#include <sys/prctl.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/run_job.h"
#include "core/petsc/runtime.h"
#include "server/worker/daemon_host.h"
#include "version.h"

namespace matident {
namespace {

// Unlike bad input, such a failure may strike one rank alone, so it cannot wait for the others.
[[noreturn]] void Abort(DaemonHost& host, const char* reason) {
  std::fprintf(stderr, "%s\n", reason);
  internal::FinishRequest outcome;
  outcome.mutable_failure()->set_message(Printable(reason));
  try {
    host.Finish(std::move(outcome));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "cannot tell the daemon: %s\n", error.what());
  }
  std::_Exit(1);
}

void Work(const std::string& address, const std::string& token) {
  DaemonHost host(address, token, Communicator::World());
  internal::FinishRequest outcome;
  try {
    *outcome.mutable_result() = RunJob(host.spec(), host.data(), Communicator::World(), host);
  } catch (const InputError& error) {
    outcome.mutable_failure()->set_bad_input(true);
    outcome.mutable_failure()->set_message(Printable(error.what()));
    outcome.mutable_failure()->set_key(Printable(error.key()));
  } catch (const std::bad_alloc&) {
    Abort(host, "the worker ran out of memory. Use a coarser mesh, fewer points, or a larger machine.");
  } catch (const std::exception& error) {
    Abort(host, error.what());
  }
  host.Finish(std::move(outcome));
}

}  // namespace
}  // namespace matident

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const char* token = std::getenv("MATIDENT_WORKER_TOKEN");
  if (arguments.size() != 2 || arguments[0] != "--daemon" || token == nullptr) {
    std::fprintf(stderr,
                 "matident-worker %s is started by matidentd. To run a job, use 'matident run JOB'.\n",
                 matident::kVersion);
    return 2;
  }
  // A worker does not outlive the daemon or the launcher that started it.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::optional<matident::petsc::Runtime> runtime;
  try {
    runtime.emplace();
    matident::Work(arguments[1], token);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    // An orderly end of MPI would wait for ranks that wait for this one.
    std::_Exit(1);
  }
}
