#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "core/job/data/raw_files.h"
#include "matident/internal/worker.pb.h"
#include "server/access/users.h"
#include "server/jobs/change_signal.h"
#include "server/jobs/limits.h"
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

inline bool HasAllData(const v1::Job& job) { return std::ranges::all_of(job.streams(), &v1::Stream::sealed); }

// It grows with each chunk and each seal.
template <typename Streams>
uint64_t ExtentOf(const Streams& streams) {
  uint64_t extent = 0;
  for (const v1::Stream& stream : streams) extent += stream.synced_chunks() + (stream.sealed() ? 1 : 0);
  return extent;
}

// The life cycle of the jobs, as JobState in service.proto describes it. Thread-safe. It does not ask who
// calls. A refusal is a ServiceError or an InputError.
class Jobs {
 public:
  // The files of a raw stream, after so many of its chunks.
  struct RawIndex {
    RawFiles files;
    uint64_t chunks = 0;
  };

  // The writing end of a stream, which all calls that upload to it share. So the call of a client that has
  // vanished cannot keep its successor out.
  struct OpenStream {
    // The size that a file may reach, and the limit behind that.
    struct Room {
      double bytes;
      std::string limit;
    };

    std::string job_id, name;
    v1::StreamKind kind;
    std::mutex mutex;  // Guards those below. Taken before Jobs::mutex_.
    std::optional<ChunkWriter> writer;
    std::optional<double> last_time;
    Room room;
    std::filesystem::path path;
    std::shared_ptr<RawIndex> index;  // Of a raw stream.
  };

  struct Attempt {
    std::string job_id;
    std::string token;
    unsigned ranks;
    std::filesystem::path scratch;
    // Says what a worker that is not computing waits for, or nothing once it is. One that a cluster has
    // turned away needs no slot.
    std::function<void(const std::string& what, bool needs_slot)> waits_for;
  };

  // How a worker went.
  struct Ending {
    std::string reason;
    bool blameless = false;  // Its job was not at fault, as when a cluster needed the node.
  };

  // Puts jobs that were running back in the queue.
  Jobs(StateFolder& folder, const Limits& limits);

  // For clients. The calls that only read never wait for more than one write to disk.
  v1::Job Create(const std::string& owner, const v1::JobSpec& spec, const std::string& request_id,
                 bool previews = false);
  v1::Job Get(const std::string& id);
  v1::JobSpec GetSpec(const std::string& id) { return store_.Spec(id); }
  v1::ListJobsResponse List(const User& user, const v1::ListJobsRequest& request);
  v1::Job Share(const std::string& id, const v1::Grant& grant);
  v1::Job Cancel(const std::string& id);
  void Delete(const std::string& id);
  v1::Result GetResult(const std::string& id);
  // Of OutputParts. Null if the job wrote none.
  std::unique_ptr<ChunkReader> ReadOutput(const std::string& id);
  v1::Checksums Checksums(const std::string& id);
  // The candidates of a running search for the law, as JSON. May be empty.
  std::string SearchSoFar(const std::string& id);
  // As ChangeSignal::Await.
  uint64_t AwaitChange(const std::string& id, uint64_t seen);
  // As StateFolder::Freeze.
  void Freeze(const std::filesystem::path& copy);
  // In Prometheus's format.
  std::string Metrics();

  std::shared_ptr<OpenStream> Open(const std::string& id, const std::string& stream);
  // Without a number, it is the next.
  void Append(OpenStream& stream, std::optional<uint64_t> number, const v1::Chunk& chunk);
  v1::Stream Sync(OpenStream& stream);
  v1::Stream GetStream(const std::string& id, const std::string& stream);
  // Of a job with raw files: what is synced of each.
  RawFiles FilesOf(const std::string& id);
  // Null if it has no chunk.
  std::unique_ptr<ChunkReader> ReadStream(const std::string& id, const std::string& stream);
  // Fills and seals each open stream of `job` for which `source` has a sealed one of that name and kind.
  v1::Job CopyStreams(const v1::Job& source, const v1::Job& job);
  v1::Stream Seal(const std::string& id, const std::string& stream, uint64_t chunk_count);

  // For the scheduler. Claim waits for a queued job and a slot, and returns nothing after Drain. A job whose
  // data has fallen silent holds no slot. `abort` must end the attempt's worker without blocking.
  std::optional<Attempt> Claim(std::function<void()> abort);
  // The worker is gone. If it had not finished, its job is queued again, or fails after too many crashes.
  void Release(const Attempt& attempt, const Ending& ending);
  // Ends workers that hang or have long waited, and jobs that are out of time, and removes old ones,
  // `seconds` after the last call.
  void Tend(double seconds);
  // Takes no new jobs, and ends each attempt at its next checkpoint. True once none is left.
  bool Drain();
  // Ends all attempts now.
  void Stop();
  bool stopping() const { return stopping_; }

  // For workers.
  internal::Assignment Assignment(const std::string& token);
  void Ping(const std::string& token, unsigned rank);
  internal::Delivery Fetch(const internal::FetchRequest& request);
  void WriteOutput(const internal::WriteOutputRequest& request);
  internal::CheckpointPart ReadCheckpoint(const internal::ReadCheckpointRequest& request);
  void WriteCheckpoint(const internal::WriteCheckpointRequest& request);
  void Report(const internal::ReportRequest& report);
  void Finish(const internal::FinishRequest& request);

 private:
  struct Running {
    std::string job_id, owner, token_hash;
    std::function<void()> abort;
    bool previews = false;  // As in Assignment.
    std::atomic<bool> connected = false, evicted = false, parked = false, hung = false;
    // How much the streams had when the worker had read them all.
    std::atomic<uint64_t> read_extent = 0;
    double seconds = 0;  // Guarded by Jobs::mutex_.

    // Guarded by Jobs::view_mutex_. Progress is not worth a write to disk.
    internal::ReportRequest latest;
    std::vector<double> unheard;  // For how many seconds, of each rank.
    std::string waits_for, search;
    bool needs_slot = true;

    std::mutex files_mutex;  // Guards those below. Taken before Jobs::mutex_.
    std::string result;      // Its pieces so far.
    std::optional<ChunkWriter> output, checkpoint;
    uint64_t checkpoint_file = 0;
  };

  v1::Job Current(v1::Job stored);
  // These throw unless the token belongs to a running attempt. The first counts as a sign of life, and the
  // second needs `view_mutex_`.
  std::shared_ptr<Running> Find(const std::string& token);
  std::shared_ptr<Running> WithToken(const std::string& hash);
  std::shared_ptr<Running> RunningOf(const std::string& id);
  std::vector<std::shared_ptr<Running>> AllRunning();
  bool IsSilent(const Running& running);
  // For a file of the job that has so many `bytes` on record.
  OpenStream::Room RoomFor(const v1::Job& job, uint64_t bytes);
  // Throws if there is no room for it, on the disk or within the limit.
  void AppendWithin(const OpenStream::Room& room, ChunkWriter& writer, std::string_view record);
  void RequireFreeDisk(double bytes) const;
  // Empty unless the job has code that its owner may not run.
  std::string RefusalOfCode(const std::string& owner, const v1::JobSpec& spec) const;

  // These need `mutex_`.
  void Save(const v1::Job& job, const v1::Result* result = nullptr);
  // The job leaves the state "running", if it was in it.
  void Leave(v1::Job& job, v1::JobState state, const v1::Result* result = nullptr);
  void QueueIfReady(v1::Job& job);
  std::optional<std::string> NextInLine();
  // Those that hold a slot.
  std::vector<std::shared_ptr<Running>> Busy();
  static void Evict(Running& running);
  void EndPreviews(v1::Job& job, bool crashed, const std::string& reason);
  void Fail(v1::Job& job, const std::string& reason);
  void TendClock(Running& running, double seconds);
  void TendHeartbeat(Running& running, double seconds);
  void ParkSilentJobs();
  void ExpireWaitingJobs(double seconds);

  StateFolder& folder_;
  Limits limits_;
  JobStore store_;
  ChangeSignal signal_;
  std::atomic<bool> draining_ = false, stopping_ = false;
  std::atomic<uint64_t> received_bytes_ = 0, attempts_ = 0, crashes_ = 0;

  std::mutex mutex_;  // Makes each change of a record one step, and guards those below.
  std::condition_variable claimable_;
  std::map<std::filesystem::path, std::weak_ptr<OpenStream>> open_streams_;
  // They outlast the calls, each of which would else read the whole stream.
  std::map<std::filesystem::path, std::shared_ptr<RawIndex>> raw_indices_;
  std::map<std::string, uint64_t> last_turns_;  // For each user, the count of attempts when one was theirs.
  double seconds_up_ = 0, next_expiry_ = 0, next_sweep_ = 0;

  std::mutex view_mutex_;                                    // Taken last, and never held for long.
  std::map<std::string, std::shared_ptr<Running>> running_;  // By job, while its state is running.
};

}  // namespace matident
