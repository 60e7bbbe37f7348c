#pragma once

#include "matident/v1/service.pb.h"

namespace matident {

inline bool HasResult(const v1::Job& job) {
  return job.state() == v1::JOB_STATE_CONVERGED || job.state() == v1::JOB_STATE_NOT_CONVERGED;
}

inline bool HasEnded(const v1::Job& job) {
  return HasResult(job) || job.state() == v1::JOB_STATE_FAILED || job.state() == v1::JOB_STATE_CANCELLED;
}

}  // namespace matident
