#pragma once

#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include "matident/v1/service.pb.h"
#include "proto/transport.h"

namespace matident {

class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

class Unreachable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The daemon will never take these chunks: another writer has their numbers, or the stream has ended.
class TurnedDown : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The daemon's service as plain calls, for one thread. A refused request throws InputError, and any other
// failure std::runtime_error. Once the daemon has answered, calls ride out a minute without it.
class Connection {
 public:
  // While `interrupted` holds, which another thread asks, calls end with Interrupted.
  explicit Connection(const Endpoint& daemon, std::function<bool()> interrupted = {});
  ~Connection();

  v1::Job CreateJob(const v1::JobSpec& spec, bool previews = false, const std::string& data_of = {});
  // `chunks` have the numbers from `first` on. They are on the daemon's disk when this returns.
  v1::Stream Upload(const std::string& id, const std::string& stream, uint64_t first,
                    std::span<const v1::Chunk> chunks);
  v1::Stream GetStream(const std::string& id, const std::string& stream);
  // `take` gets each chunk once.
  void ReadStream(const std::string& id, const std::string& stream,
                  const std::function<void(const v1::Chunk&)>& take);
  void Seal(const std::string& id, const std::string& stream, uint64_t chunk_count);
  v1::Job GetJob(const std::string& id);
  v1::JobSpec GetJobSpec(const std::string& id);
  v1::ListJobsResponse ListJobs(unsigned page_size, const std::string& page_token);
  // Shows the job as it changes, and returns it once it has ended.
  v1::Job Watch(const std::string& id, const std::function<void(const v1::Job&)>& show);
  v1::Job CancelJob(const std::string& id);
  void DeleteJob(const std::string& id);
  v1::Result GetResult(const std::string& id);
  v1::Checksums GetChecksums(const std::string& id);
  // `take` gets each part once.
  void ReadOutput(const std::string& id, const std::function<void(const v1::OutputPart&)>& take);

  v1::Job ShareJob(const std::string& id, const v1::Grant& grant);

  v1::CreateCredentialResponse CreateCredential(const v1::Credential& wanted);
  v1::ListCredentialsResponse ListCredentials();
  v1::Credential RevokeCredential(const std::string& id);
  // A backup that is cut short cannot go on, so this disables retries.
  void Backup(const std::function<void(const v1::OutputPart&)>& take);

  // From now on a lost daemon fails a call at once, with Unreachable.
  void DisableRetries();

 private:
  class Caller;

  std::unique_ptr<Caller> caller_;
};

}  // namespace matident
