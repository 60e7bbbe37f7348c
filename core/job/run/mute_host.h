#pragma once

#include "core/job/run/run_job.h"

namespace matident {

// For a fit whose iterates are not worth showing.
class MuteHost final : public JobHost {
 public:
  void AwaitData(const std::vector<std::string>& /*streams*/) override {}
  void Report(const v1::Progress& /*progress*/, const std::vector<v1::Estimate>& /*estimates*/) override {}
  void WriteFile(const std::string& /*path*/, std::string_view /*content*/) override {}
};

}  // namespace matident
