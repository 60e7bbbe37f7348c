// What the daemon writes of a job, for clients that cannot.
#pragma once

#include "server/jobs/jobs.h"
#include "web/report_data.h"

namespace matident {

ReportData ReportOf(Jobs& jobs, v1::Job job);
v1::Document DocumentOf(Jobs& jobs, const v1::Job& job, const v1::ExportRequest& request);
// One of those whose times the job's plots list.
v1::FrameMaps::Frame FrameOf(Jobs& jobs, const std::string& id, uint64_t map, uint64_t frame);

}  // namespace matident
