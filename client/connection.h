#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include "matident/v1/service.pb.h"

namespace matident {

class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

// The daemon's service as plain calls, for one thread. A refused request throws InputError, and any other
// failure std::runtime_error. Once the daemon has answered, calls ride out a minute without it.
class Connection {
 public:
  // While `*interrupt` is set, which a signal handler may do, calls end with Interrupted.
  explicit Connection(const std::string& address, const std::atomic<bool>* interrupt = nullptr);
  ~Connection();

  v1::Job CreateJob(const v1::JobSpec& spec);
  // `chunks` have the numbers from `first` on. They are on the daemon's disk when this returns.
  void Upload(const std::string& id, const std::string& stream, uint64_t first,
              std::span<const v1::Chunk> chunks);
  v1::Stream GetStream(const std::string& id, const std::string& stream);
  void Seal(const std::string& id, const std::string& stream, uint64_t chunk_count);
  v1::Job GetJob(const std::string& id);
  v1::ListJobsResponse ListJobs(unsigned page_size, const std::string& page_token);
  // Shows the job as it changes, and returns it once it has ended.
  v1::Job Watch(const std::string& id, const std::function<void(const v1::Job&)>& show);
  v1::Job CancelJob(const std::string& id);
  void DeleteJob(const std::string& id);
  v1::Result GetResult(const std::string& id);

  // From now on a lost daemon fails a call at once, as suits one that will not come back.
  void DisableRetries();

 private:
  class Caller;

  std::unique_ptr<Caller> caller_;
};

}  // namespace matident
