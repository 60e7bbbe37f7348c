#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "proto/transport.h"
#include "server/jobs/jobs.h"

namespace matident {

struct WorkerOptions {
  std::filesystem::path program;
  Endpoint local, remote;    // How a worker reaches the daemon, from this host and from a cluster's node.
  unsigned slurm_ranks = 0;  // From so many on, a job goes to Slurm. 0 keeps all here.
  std::vector<std::string> slurm_options;
  std::filesystem::path slurm_script;  // In place of the built-in one.
};

// The processes of one attempt.
class Worker {
 public:
  virtual ~Worker() = default;

  // Starts them, and waits until all are gone.
  virtual Jobs::Ending Run(const Jobs::Attempt& attempt) = 0;
  // From any thread, also before Run. It does not block.
  virtual void Kill() = 0;
};

// A lone process, or mpirun with its ranks. `options` must last.
std::unique_ptr<Worker> MakeLocalWorker(const WorkerOptions& options);
std::unique_ptr<Worker> MakeSlurmWorker(const WorkerOptions& options);

// Slots and ranks share out the cores, so the libraries get no threads.
inline std::vector<std::string> WorkerVariables(const Jobs::Attempt& attempt, const Endpoint& daemon) {
  return {"MATIDENT_WORKER_TOKEN=" + attempt.token, "MATIDENT_WORKER_AUTHORITY=" + daemon.authority,
          "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "OMP_THREAD_LIMIT=1"};
}

}  // namespace matident
