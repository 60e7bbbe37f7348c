#pragma once

#include <span>

#include "core/base/thinned.h"
#include "core/estimate/outcome.h"
#include "core/job/run/job_fit.h"
#include "core/job/run/run_job.h"
#include "matident/v1/plots.pb.h"

namespace matident {

// Stands between an estimator and the job's host, and notes the way that the estimates take.
class PlotRecorder final : public JobHost {
 public:
  explicit PlotRecorder(JobHost& host) : host_(host) {}

  void AwaitData(const std::vector<std::string>& streams) override { host_.AwaitData(streams); }
  void Report(const v1::Progress& progress, const std::vector<v1::Estimate>& estimates) override;
  void WriteFile(const std::string& path, std::string_view content) override {
    host_.WriteFile(path, content);
  }
  CheckpointStore* checkpoints() override { return host_.checkpoints(); }

  // Writes the file of plots.proto. Collective.
  void Write(JobFit& fit, const Outcome& outcome);

 private:
  JobHost& host_;
  Thinned<v1::Iterate, 400> iterates_;
};

}  // namespace matident
