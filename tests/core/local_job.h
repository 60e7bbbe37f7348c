#pragma once

#include <string>
#include <vector>

#include "core/job/run_job.h"
#include "core/job/setup.h"

namespace matident {

// A job file with its data, in this process. Each of `settings` is PATH=VALUE.
class LocalJob {
 public:
  explicit LocalJob(const std::string& path, const std::vector<std::string>& settings = {});

  const v1::JobSpec& spec() const { return spec_; }
  ExperimentSetup Setup() const { return SetUpExperiment(spec_, 0, data_); }
  v1::Result Fit() const { return RunJob(spec_, data_, Communicator::Self(), {}); }

 private:
  v1::JobSpec spec_;
  JobData data_;
};

const v1::Estimate& EstimateOf(const v1::Result& result, const std::string& name);
std::vector<std::string> WarningCodes(const v1::Result& result);

}  // namespace matident
