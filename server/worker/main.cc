// matident-worker runs one attempt of one job.
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/run/previews.h"
#include "core/job/run/run_job.h"
#include "core/petsc/runtime.h"
#include "core/petsc/threads.h"
#include "core/process/memory_limit.h"
#include "server/worker/daemon_host.h"
#include "server/worker/failure.h"
#include "server/worker/raw_search.h"
#include "version.h"

namespace matident {
namespace {

// Unlike bad input, such a failure may strike one rank alone, so it cannot wait for the others.
[[noreturn]] void Abort(DaemonHost& host, const char* reason) {
  std::fprintf(stderr, "%s\n", reason);
  v1::Failure failure;
  failure.set_message(Printable(reason));
  try {
    host.Finish(failure);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "cannot tell the daemon: %s\n", error.what());
  }
  std::_Exit(1);
}

// Each has a stack and a heap of its own, which must stay a small part of the job's memory.
int ThreadsWithin(double bytes) {
  constexpr double kLeastBytesOfThread = 2.5e8;
  return static_cast<int>(std::clamp<double>(bytes / kLeastBytesOfThread, 1, UsefulCores()));
}

void Work(const Endpoint& daemon, const std::string& token) {
  DaemonHost host(daemon, token, Communicator::World());
  const double memory = host.assignment().memory_bytes();
  LimitMemory(memory / Communicator::World().size());
  if (!host.assignment().spec().has_ranks()) SetThreadCount(ThreadsWithin(memory));
  v1::Result result;
  try {
    host.CatchUp();
    if (host.assignment().previews())
      RunPreviews(host.assignment().spec(), host.data(), Communicator::World(), host);
    result = host.assignment().spec().has_identify()
                 ? SearchRawFiles(host)
                 : RunJob(host.assignment().spec(), host.data(), Communicator::World(), host);
  } catch (const InputError& error) {
    return host.Finish(FailureOf(error));
  } catch (const std::bad_alloc&) {
    Abort(host, fmt::format("the job needs more memory than the machine has, or than the {:g} GB of the "
                            "daemon's --max-memory. Use a coarser mesh or fewer points.",
                            memory / 1e9)
                    .c_str());
  } catch (const std::exception& error) {
    Abort(host, error.what());
  }
  host.Finish(result);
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
    const char* authority = std::getenv("MATIDENT_WORKER_AUTHORITY");
    matident::Work({arguments[1], authority != nullptr ? authority : ""}, token);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    // An orderly end of MPI would wait for ranks that wait for this one.
    std::_Exit(1);
  }
}
