#pragma once

#include <atomic>
#include <chrono>
#include <ctime>
#include <map>
#include <memory>
#include <string>
#include <thread>

#include "core/job/run/run_job.h"
#include "matident/internal/worker.grpc.pb.h"
#include "proto/transport.h"
#include "server/worker/raw_reader.h"

namespace matident {

// The daemon, as the world outside a job. Rank 0 makes the calls, and hands what it gets to the others.
// A failed call throws.
class DaemonHost final : public JobHost, CheckpointStore {
 public:
  // Gets the job. Collective.
  DaemonHost(const Endpoint& daemon, std::string token, const Communicator& communicator);

  const internal::Assignment& assignment() const { return assignment_; }
  const JobData& data() const { return data_; }

  void AwaitData(const std::vector<std::string>& streams) override;
  void Report(const v1::Progress& progress, const std::vector<v1::Estimate>& estimates) override;
  void WriteFile(const std::string& path, std::string_view content) override;
  CheckpointStore* checkpoints() override { return assignment_.checkpoints() ? this : nullptr; }
  bool trusts_code() const override { return assignment_.trusts_code(); }
  void Finish(const v1::Result& result);
  void Finish(const v1::Failure& failure);
  // A live job that resumes needs all the data that it has seen before, and one with raw files must be able
  // to read them. Throws InputError.
  void CatchUp();
  // For a search for the law: its candidates so far, and the job that it has found.
  void ShowSearch(std::string json);
  void ReplaceJob(v1::JobSpec found) { found_ = std::move(found); }

 private:
  using Stub = internal::WorkerService::Stub;
  using Clock = std::chrono::steady_clock;

  // Does nothing on the other ranks.
  template <typename Request, typename Reply>
  Reply Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Reply*), Request request);
  template <typename Message>
  Message Share(Message message) const;
  // As Call, but it waits for as long as the daemon's disk is full.
  template <typename Request>
  void Insist(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, internal::Acknowledgement*),
              const Request& request);
  // Whether the daemon had more than one call can carry.
  bool Fetch();
  internal::Delivery NextDelivery();
  void ReportSilence(const std::vector<std::string>& streams);
  std::vector<double> LoadCheckpoint() override;
  bool CheckpointDue() override;
  bool SaveCheckpoint(std::span<const double> numbers, bool replace) override;
  void SendReport();
  // Tells the daemon that this rank is alive, and ends the process once that is gone or has given up this
  // attempt.
  void Beat(const Endpoint& daemon, clockid_t main_thread, const std::stop_token& stop);

  Communicator communicator_;
  std::string token_;
  std::atomic<bool> calling_ = false;
  std::unique_ptr<Stub> stub_;
  internal::Assignment assignment_;
  JobData data_;
  std::unique_ptr<RawReader> raw_;  // On rank 0.
  bool awaits_files_;
  std::optional<v1::JobSpec> found_;
  internal::FetchRequest fetched_;
  internal::ReportRequest report_;
  bool report_is_new_ = false;
  Clock::time_point last_sent_, next_checkpoint_;
  bool continues_ = false;  // The daemon's checkpoint is one that this attempt can add to.
  std::map<std::string, Clock::time_point> awaited_since_;
  std::jthread lifeline_;
};

}  // namespace matident
