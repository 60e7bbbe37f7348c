// What the scripts of this folder draw.
#pragma once

#include <optional>
#include <string>

#include "matident/v1/plots.pb.h"
#include "matident/v1/service.pb.h"

namespace matident {

// All that there is of a job, in any state.
struct ReportData {
  v1::Job job;
  v1::JobSpec spec;
  std::optional<v1::Checksums> checksums;
  std::optional<v1::Result> result;
  std::string plots;   // The file, as far as Take has seen it.
  std::string search;  // As JSON, what `matident identify` has guessed and tried. May be empty,
  std::string survey;  // as may what a worker has taken raw files for.

  // Each part of the job's output, in turn.
  void Take(const v1::OutputPart& part);
  v1::Plots Plots() const;
};

// It is safe inside an HTML script element.
std::string ReportJson(const ReportData& data);
// As a job file has it.
std::string JobFileText(v1::JobSpec spec);
std::string ListJson(const v1::ListJobsResponse& list);

}  // namespace matident
