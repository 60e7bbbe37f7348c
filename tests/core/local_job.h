#pragma once

#include <string>
#include <vector>

#include "core/job/models/setup.h"
#include "core/job/run/assemble.h"
#include "core/job/run/rough_setups.h"
#include "core/job/run/run_job.h"

namespace matident {

// A job file with its data, in this process. Each of `settings` is PATH=VALUE.
class LocalJob final : JobHost {
 public:
  explicit LocalJob(const std::string& path, const std::vector<std::string>& settings = {},
                    const std::string& data_folder = {});

  const v1::JobSpec& spec() const { return job_.spec(); }
  const ResolvedJob& job() const { return job_; }
  ExperimentSetup Setup() const { return SetUpExperiment(job_, 0, data_); }
  std::vector<Parameter> Parameters() const { return AssembleParameters(job_, Setup()); }
  std::vector<ExperimentSetup> RoughSetups() const {
    return matident::RoughSetups(job_, std::array{Setup()}, data_);
  }
  v1::Result Fit(CheckpointStore* store = nullptr);
  // The data arrives only when the job asks for it, in pieces of up to `rows` rows that `seed` chooses.
  v1::Result FitLive(int rows, unsigned seed);
  // How many estimates the last FitLive has shown while data was still to come.
  int reports_before_the_end() const { return reports_before_the_end_; }
  // What a simulation has written, by path.
  const std::map<std::string, std::string>& files() const { return files_; }

 private:
  void AwaitData(const std::vector<std::string>& /*streams*/) override { deliver_(); }
  void Report(const v1::Progress& /*progress*/, const std::vector<v1::Estimate>& estimates) override {
    reports_before_the_end_ += delivering_ && !estimates.empty() ? 1 : 0;
  }
  void WriteFile(const std::string& path, std::string_view content) override { files_[path] = content; }

  bool trusts_code() const override { return true; }
  CheckpointStore* checkpoints() override { return store_; }

  CheckpointStore* store_ = nullptr;
  ResolvedJob job_;
  JobData data_;
  std::map<std::string, std::deque<v1::Chunk>> chunks_;
  std::function<void()> deliver_;
  bool delivering_ = false;
  int reports_before_the_end_ = 0;
  std::map<std::string, std::string> files_;
};

const v1::Estimate& EstimateOf(const v1::Result& result, const std::string& name);
std::vector<std::string> WarningCodes(const v1::Result& result);

}  // namespace matident
