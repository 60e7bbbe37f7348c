#pragma once

#include <memory>

#include "core/job/run/run_job.h"
#include "core/job/spec/resolved_job.h"
#include "core/umat/trial.h"

namespace matident {

// The UMAT of a job, from its stream to the Routine that materials use. It does nothing for a job without
// one.
class LoadedRoutine {
 public:
  // Waits for the stream, compiles the routine and tries it at the start values. `spec` is valid.
  LoadedRoutine(v1::JobSpec spec, const JobData& data, JobHost& host);

  // With what the trial has shown, where the job does not say.
  const v1::JobSpec& spec() const { return spec_; }
  // Says that, and warns of a wrong DDSDDE.
  void AddFindings(v1::Result& result) const;
  void AddCheck(v1::Result& result) const;

 private:
  void RequireKinematics(const ResolvedJob& job) const;
  std::string DescribeTangent() const;

  v1::JobSpec spec_;
  std::unique_ptr<Routine> routine_;
  RoutineTrial trial_{};
};

}  // namespace matident
