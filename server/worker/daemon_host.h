#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <string>
#include <thread>

#include "core/job/run_job.h"
#include "matident/internal/worker.grpc.pb.h"

namespace matident {

// The daemon, as the world outside a job. Rank 0 makes the calls, and hands what it gets to the others.
// A failed call throws.
class DaemonHost final : public JobHost {
 public:
  // Gets the job. Collective.
  DaemonHost(const std::string& address, std::string token, const Communicator& communicator);

  const v1::JobSpec& spec() const { return spec_; }
  const JobData& data() const { return data_; }

  void AwaitData(const std::vector<std::string>& streams) override;
  void Report(const v1::Progress& progress, const std::vector<v1::Estimate>& estimates) override;
  void WriteFile(const std::string& path, std::string_view content) override;
  void Finish(internal::FinishRequest outcome);

 private:
  using Stub = internal::WorkerService::Stub;
  using Clock = std::chrono::steady_clock;

  // Does nothing on the other ranks.
  template <typename Request, typename Reply>
  Reply Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Reply*), Request request);
  template <typename Message>
  Message Share(Message message) const;
  void SendReport();
  // Ends the process once the daemon is gone or has given up this attempt.
  void WatchDaemon(const std::stop_token& stop);

  Communicator communicator_;
  std::string token_;
  std::unique_ptr<Stub> stub_;
  v1::JobSpec spec_;
  JobData data_;
  internal::FetchRequest fetched_;
  internal::ReportRequest report_;
  bool report_is_new_ = false;
  Clock::time_point last_sent_;
  std::map<std::string, Clock::time_point> awaited_since_;
  std::jthread lifeline_;
};

}  // namespace matident
