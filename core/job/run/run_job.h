#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/estimate/checkpoints.h"
#include "core/job/data/job_data.h"
#include "core/petsc/communicator.h"
#include "matident/v1/result.pb.h"
#include "matident/v1/service.pb.h"

namespace matident {

// What a running job needs of the world outside. Each rank makes each call.
class JobHost {
 public:
  virtual ~JobHost() = default;

  // Returns after a while, perhaps with more in the JobData. `streams` are those that the job cannot go on
  // without.
  virtual void AwaitData(const std::vector<std::string>& streams) = 0;
  virtual void Report(const v1::Progress& progress, const std::vector<v1::Estimate>& estimates) = 0;
  virtual void WriteFile(const std::string& path, std::string_view content) = 0;
  // Null if none are kept.
  virtual CheckpointStore* checkpoints() { return nullptr; }
  // Whether a UMAT may run without a sandbox.
  virtual bool trusts_code() const { return false; }
};

// Collective: each rank has all the data, and gets the same result or the same InputError.
v1::Result RunJob(const v1::JobSpec& spec, const JobData& data, const Communicator& communicator,
                  JobHost& host);

}  // namespace matident
