// matident-worker runs one attempt of one job. Rank 0 talks to the daemon, and hands the data to the others.
#include <sys/prctl.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/run_job.h"
#include "core/petsc/runtime.h"
#include "server/worker/daemon_link.h"
#include "version.h"

namespace matident {
namespace {

class Worker {
 public:
  Worker(const std::string& address, const std::string& token) {
    if (world_.rank() == 0) link_.emplace(address, token);
  }

  void Run() {
    internal::FinishRequest outcome;
    try {
      *outcome.mutable_result() = Fit();
    } catch (const InputError& error) {
      outcome.mutable_failure()->set_bad_input(true);
      outcome.mutable_failure()->set_message(Printable(error.what()));
      outcome.mutable_failure()->set_key(Printable(error.key()));
    } catch (const std::bad_alloc&) {
      Abort("the worker ran out of memory. Use a coarser mesh, fewer points, or a larger machine.");
    } catch (const std::exception& error) {
      Abort(error.what());
    }
    if (link_) link_->Finish(std::move(outcome));
  }

 private:
  // Unlike bad input, such a failure may strike one rank alone, so it cannot wait for the others.
  [[noreturn]] void Abort(const char* reason) {
    std::fprintf(stderr, "%s\n", reason);
    internal::FinishRequest outcome;
    outcome.mutable_failure()->set_message(Printable(reason));
    try {
      if (link_) link_->Finish(std::move(outcome));
    } catch (const std::exception& error) {
      std::fprintf(stderr, "cannot tell the daemon: %s\n", error.what());
    }
    std::_Exit(1);
  }

  // Gives all ranks the message of rank 0. False if it is empty.
  bool Share(google::protobuf::Message& message) const {
    if (world_.size() == 1) return message.ByteSizeLong() > 0;
    std::string bytes = message.SerializeAsString();
    world_.Broadcast(bytes);
    return message.ParseFromString(bytes) && !bytes.empty();
  }

  void Pull(const std::string& stream, JobData& data) {
    v1::Chunk end;
    if (link_) {
      link_->ReadChunks(stream, [&](v1::Chunk& chunk) {
        Share(chunk);
        data.Append(stream, chunk);
      });
      Share(end);
    } else {
      for (v1::Chunk chunk; Share(chunk); chunk.Clear()) data.Append(stream, chunk);
    }
    data.Seal(stream);
  }

  v1::Result Fit() {
    v1::JobSpec spec = link_ ? link_->GetAssignment() : v1::JobSpec();
    Share(spec);
    JobData data(spec);
    for (const StreamInfo& stream : StreamsOf(spec)) Pull(stream.name, data);
    return RunJob(spec, data, world_,
                  [&](const v1::Progress& progress, const std::vector<v1::Estimate>& estimates) {
                    internal::ReportRequest report;
                    *report.mutable_progress() = progress;
                    report.mutable_parameters()->Add(estimates.begin(), estimates.end());
                    if (link_) link_->Report(std::move(report));
                  });
  }

  Communicator world_ = Communicator::World();
  std::optional<DaemonLink> link_;
};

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
  try {
    const matident::petsc::Runtime runtime;

    matident::Worker(arguments[1], token).Run();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
