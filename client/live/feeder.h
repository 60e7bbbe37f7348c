#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/live/feeds.h"
#include "proto/transport.h"

namespace matident {

// The client has ended, and the test has not.
class LeftOpen : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct LiveSource {
  std::string stream;
  SourceReader reader;
};

struct LiveOptions {
  bool follow = false;           // The files are still being written.
  std::optional<double> idle;    // Seconds without new data that end the following.
  std::optional<double> replay;  // Sends rows and frames at this multiple of their own pace.
  bool seal = true;
  std::function<bool()> stop;   // No more is read, but what has been is still sent.
  std::function<bool()> abort;  // Ends at once, with Interrupted.
  // Likewise stops, but only waits a moment for the daemon, and ends with LeftOpen.
  std::function<bool()> terminated;
  Notify notify;
};

// Sends the sources to a job as their data appears, and returns when it is all on the daemon's disk. Reading
// never waits for the daemon: while that is away the data goes to a spool, and sending resumes where it
// stopped.
void FeedJob(const Endpoint& daemon, const std::string& job_id, const UnitSystem& units,
             const std::vector<LiveSource>& sources, const LiveOptions& options);

// Ends a stream whose feeder is gone, after sending what that has left on this computer.
void SealStream(const Endpoint& daemon, const std::string& job_id, const std::string& stream,
                const Notify& notify);

}  // namespace matident
