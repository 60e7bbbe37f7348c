#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "matident/internal/worker.pb.h"
#include "server/store/chunk_log.h"
#include "server/store/job_store.h"

namespace matident {

inline LogPosition PositionOf(const v1::Stream& stream) {
  return {stream.synced_chunks(), stream.synced_bytes()};
}

inline void SetPosition(v1::Stream& stream, const LogPosition& position) {
  stream.set_synced_chunks(position.chunks);
  stream.set_synced_bytes(position.bytes);
}

// The life cycle of the jobs, as JobState in service.proto describes it. Thread-safe.
// A refusal is a ServiceError or an InputError.
class Jobs {
 public:
  // The writing end of a stream, which all calls that upload to it share. So the call of a client that has
  // vanished cannot keep its successor out.
  struct OpenStream {
    std::string job_id, name;
    v1::StreamKind kind;
    std::mutex mutex;  // Guards the two below. Taken before Jobs::mutex_.
    std::optional<ChunkWriter> writer;
    std::optional<double> last_time;
  };

  struct Attempt {
    std::string job_id;
    std::string token;
    unsigned ranks;
    std::filesystem::path scratch;
  };

  // Puts jobs that were running back in the queue.
  Jobs(const std::filesystem::path& state_folder, unsigned slots, unsigned max_ranks);

  // For clients.
  v1::Job Create(const v1::JobSpec& spec, const std::string& request_id);
  std::shared_ptr<OpenStream> Open(const std::string& id, const std::string& stream);
  static void Append(OpenStream& stream, uint64_t number, const v1::Chunk& chunk);
  v1::Stream Sync(OpenStream& stream);
  v1::Stream GetStream(const std::string& id, const std::string& stream);
  v1::Stream Seal(const std::string& id, const std::string& stream, uint64_t chunk_count);
  v1::Job Get(const std::string& id);
  v1::JobSpec GetSpec(const std::string& id);
  v1::ListJobsResponse List(unsigned page_size, const std::string& page_token);
  v1::Job Cancel(const std::string& id);
  void Delete(const std::string& id);
  v1::Result GetResult(const std::string& id);
  // Of OutputParts. Null if the job wrote none.
  std::unique_ptr<ChunkReader> ReadOutput(const std::string& id);
  // Waits until any job has changed since the call that returned `seen`, or for `timeout`.
  uint64_t AwaitChange(uint64_t seen, std::chrono::milliseconds timeout);

  // For the scheduler. Claim waits for a queued job and a slot, and returns nothing after Stop. A job whose
  // data has fallen silent holds no slot. `abort` must end the attempt's worker without blocking.
  std::optional<Attempt> Claim(std::function<void()> abort);
  // The worker is gone. If it had not finished, its job fails with `reason`.
  void Release(const Attempt& attempt, const std::string& reason);
  // Aborts all attempts, whose jobs will run again after a restart.
  void Stop();

  // For workers.
  v1::JobSpec Assignment(const std::string& token);
  internal::Delivery Fetch(const internal::FetchRequest& request);
  void WriteOutput(const internal::WriteOutputRequest& request);
  void Report(const internal::ReportRequest& report);
  void Finish(const internal::FinishRequest& request);

 private:
  struct Running {
    std::string token;
    std::function<void()> abort;
    internal::ReportRequest latest;  // Progress is not worth a write to disk.
    std::unique_ptr<ChunkWriter> output;
  };

  // These need `mutex_`.
  v1::Job Current(v1::Job stored) const;
  const std::string& JobOfToken(const std::string& token) const;
  void Save(const v1::Job& job);
  void End(v1::Job& job, v1::JobState state, const v1::Result* result = nullptr);
  void Changed();
  bool HasFreeSlot() const;
  void QueueIfReady(v1::Job& job);

  unsigned slots_, max_ranks_;
  std::mutex mutex_;  // Guards all below.
  std::condition_variable changed_;
  JobStore store_;
  std::map<std::string, Running> running_;  // By job, while its state is running.
  std::map<std::filesystem::path, std::weak_ptr<OpenStream>> open_streams_;
  uint64_t changes_ = 1;
  bool stopping_ = false;
};

}  // namespace matident
