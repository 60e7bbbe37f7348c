#pragma once

#include <atomic>
#include <future>
#include <optional>

#include "client/cli/session.h"
#include "client/live/feeder.h"
#include "client/platform.h"
#include "core/job/spec/names.h"

namespace matident {

// `name` may leave out the experiment where only one has such data.
StreamInfo FindData(const v1::JobSpec& spec, const std::string& name);
// The first Ctrl-C ends the reading, and the second the sending. A signal from the system leaves the streams
// open.
LiveOptions LiveOptionsOf(const Arguments& arguments, ProgressLine& line);

// One job on its way to a daemon.
class Submission {
 public:
  // Without a server, `own_daemon` starts a private one.
  Submission(const Arguments& arguments, bool own_daemon);

  // Creates the job and sends what is finished, then runs `work`. Errors about the job's keys get their
  // place.
  int Then(const std::function<int()>& work);

  const std::string& id() const { return id_; }
  const v1::JobSpec& spec() const { return spec_; }
  const std::filesystem::path& folder() const { return folder_; }
  Connection& connection() { return *connection_; }

  void FeedLiveData(const LiveOptions& options) const;
  // Feeds any live data meanwhile. Ctrl-C cancels the job, once it has nothing else to stop.
  v1::Job Await();
  // A job whose data cannot all arrive would never start.
  void Withdraw();

 private:
  enum class Feeding { kNo, kUnderWay, kFailed };

  void Send(const v1::JobSpec& spec);
  std::future<void> StartFeeding(LiveOptions options);
  [[noreturn]] void LeaveRunning(std::future<void>& feeder) const;
  bool ShouldStopCalls() const;
  // The calls that follow are made once, whatever has stopped the earlier ones.
  void AllowLastCalls();

  const Arguments& arguments_;
  std::optional<PrivateDaemon> daemon_;
  std::atomic<Feeding> feeding_ = Feeding::kNo;
  std::atomic<int> handled_interrupts_ = 0;
  v1::JobSpec spec_;
  std::filesystem::path folder_;
  Endpoint server_;
  std::string id_;
  std::vector<LiveSource> live_;
  std::unique_ptr<Connection> connection_;
};

}  // namespace matident
