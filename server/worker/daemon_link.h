#pragma once

#include <functional>
#include <string>

#include "matident/internal/worker.grpc.pb.h"

namespace matident {

// A worker's calls to its daemon. A failed one throws.
class DaemonLink {
 public:
  DaemonLink(const std::string& address, std::string token);

  v1::JobSpec GetAssignment();
  void ReadChunks(const std::string& stream, const std::function<void(v1::Chunk&)>& take);
  void Report(internal::ReportRequest report);
  void Finish(internal::FinishRequest request);

 private:
  internal::WorkerService::Stub stub_;
  std::string token_;
};

}  // namespace matident
