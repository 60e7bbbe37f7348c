#include "server/jobs.h"

#include <google/protobuf/util/message_differencer.h>
#include <google/protobuf/util/time_util.h>
#include <spdlog/spdlog.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/chunk.h"
#include "core/job/names.h"
#include "core/job/state.h"
#include "core/job/validate.h"
#include "server/service_error.h"

namespace matident {
namespace {

using Kind = ServiceError::Kind;
using google::protobuf::util::TimeUtil;

int StreamIndex(const v1::Job& job, const std::string& name) {
  std::vector<std::string> names;
  for (const v1::Stream& stream : job.streams()) {
    if (stream.name() == name) return static_cast<int>(names.size());
    names.push_back(stream.name());
  }
  throw ServiceError(Kind::kNotFound, fmt::format("job {} has no stream {}. {}", job.id(), Quoted(name),
                                                  Suggest(name, names)));
}

void RequireOpen(const v1::Job& job, const v1::Stream& stream) {
  if (HasEnded(job))
    throw ServiceError(Kind::kWrongState, fmt::format("job {} has ended ({}) and takes no more data.",
                                                      job.id(), EnumWord(job.state())));
  if (stream.sealed())
    throw ServiceError(Kind::kWrongState,
                       fmt::format("the stream {} is sealed and takes no more data.", Quoted(stream.name())));
}

}  // namespace

Jobs::Jobs(const std::filesystem::path& state_folder, unsigned slots, unsigned max_ranks)
    : slots_(slots), max_ranks_(max_ranks), store_(state_folder) {
  while (std::optional<v1::Job> job = store_.FirstInState(v1::JOB_STATE_RUNNING)) {
    job->set_state(v1::JOB_STATE_QUEUED);
    store_.Update(*job);
    spdlog::info("job {}: was running when the daemon stopped, queued again", job->id());
  }
}

void Jobs::Changed() {
  ++changes_;
  changed_.notify_all();
}

void Jobs::Save(const v1::Job& job) {
  store_.Update(job);
  Changed();
}

void Jobs::End(v1::Job& job, v1::JobState state, const v1::Result* result) {
  job.set_state(state);
  if (job.has_progress()) job.mutable_progress()->clear_waiting_for();
  *job.mutable_end_time() = TimeUtil::GetCurrentTime();
  result != nullptr ? store_.Update(job, *result) : store_.Update(job);
  running_.erase(job.id());
  Changed();
  spdlog::info("job {}: {}{}", job.id(), EnumWord(state),
               job.has_failure() ? ": " + job.failure().message() : "");
}

v1::Job Jobs::Current(v1::Job stored) const {
  if (const auto running = running_.find(stored.id());
      running != running_.end() && running->second.latest.has_progress()) {
    *stored.mutable_progress() = running->second.latest.progress();
    *stored.mutable_parameters() = running->second.latest.parameters();
    if (!stored.progress().waiting_for().empty()) stored.set_state(v1::JOB_STATE_WAITING);
  }
  return stored;
}

void Jobs::QueueIfReady(v1::Job& job) {
  if (job.state() != v1::JOB_STATE_WAITING) return;
  const bool live = IsLive(store_.Spec(job.id()));
  const auto ready = [&](const v1::Stream& stream) {
    return stream.sealed() || (live && stream.kind() != v1::STREAM_KIND_FILE && stream.synced_chunks() > 0);
  };
  if (std::ranges::all_of(job.streams(), ready)) job.set_state(v1::JOB_STATE_QUEUED);
}

v1::Job Jobs::Create(const v1::JobSpec& spec, const std::string& request_id) {
  ValidateJob(spec);
  if (spec.ranks() > max_ranks_)
    RefuseKey("ranks", "this daemon allows {} at most. Use fewer, or raise its --max-ranks.", max_ranks_);
  const std::lock_guard lock(mutex_);
  if (const std::optional<v1::Job> earlier = store_.FindByRequest(request_id)) {
    if (google::protobuf::util::MessageDifferencer::Equals(spec, store_.Spec(earlier->id())))
      return Current(*earlier);
    throw InputError("this request id already belongs to another job. Use a new one for each job.");
  }
  v1::Job job;
  job.set_id(RandomName(10));
  job.set_name(spec.name());
  job.set_state(v1::JOB_STATE_WAITING);
  job.set_method(MethodOf(spec));
  *job.mutable_create_time() = TimeUtil::GetCurrentTime();
  for (const StreamInfo& info : StreamsOf(spec)) {
    v1::Stream& stream = *job.add_streams();
    stream.set_name(info.name);
    stream.set_kind(info.kind);
  }
  store_.Insert(job, spec, request_id);
  spdlog::info("job {}: created as {}", job.id(), Quoted(job.name()));
  return job;
}

std::shared_ptr<Jobs::OpenStream> Jobs::Open(const std::string& id, const std::string& stream) {
  const std::lock_guard lock(mutex_);
  const v1::Job job = store_.Get(id);
  const int index = StreamIndex(job, stream);
  RequireOpen(job, job.streams(index));
  std::erase_if(open_streams_, [](const auto& entry) { return entry.second.expired(); });
  const std::filesystem::path path = store_.StreamPath(id, index);
  std::shared_ptr<OpenStream> open = open_streams_[path].lock();
  if (!open) {
    open = std::make_shared<OpenStream>();
    open->job_id = id;
    open->name = stream;
    open->kind = job.streams(index).kind();
    open->writer.emplace(path, PositionOf(job.streams(index)));
    open_streams_[path] = open;
  }
  return open;
}

void Jobs::Append(OpenStream& stream, uint64_t number, const v1::Chunk& chunk) {
  CheckChunk(chunk, stream.kind, stream.name);
  const std::lock_guard lock(stream.mutex);
  const uint64_t next = stream.writer->written().chunks;
  if (number > next)
    throw ServiceError(Kind::kOutOfOrder,
                       fmt::format("{} expects chunk {}, not {}.", Quoted(stream.name), next, number));
  if (number < next) return;
  stream.writer->Append(chunk.SerializeAsString());
  if (const std::optional<double> time = LastTimeOf(chunk)) stream.last_time = time;
}

v1::Stream Jobs::Sync(OpenStream& stream) {
  const std::lock_guard stream_lock(stream.mutex);
  stream.writer->Sync();
  const LogPosition position = stream.writer->written();
  const std::lock_guard lock(mutex_);
  v1::Job job = store_.Get(stream.job_id);
  v1::Stream& record = *job.mutable_streams(StreamIndex(job, stream.name));
  if (position.chunks > record.synced_chunks()) {
    RequireOpen(job, record);
    SetPosition(record, position);
    if (stream.last_time) record.set_last_time(*stream.last_time);
    QueueIfReady(job);
    Save(job);
  }
  return record;
}

v1::Stream Jobs::GetStream(const std::string& id, const std::string& stream) {
  const v1::Job job = Get(id);
  return job.streams(StreamIndex(job, stream));
}

v1::Stream Jobs::Seal(const std::string& id, const std::string& stream, uint64_t chunk_count) {
  const std::lock_guard lock(mutex_);
  v1::Job job = store_.Get(id);
  v1::Stream& record = *job.mutable_streams(StreamIndex(job, stream));
  if (chunk_count != record.synced_chunks()) {
    throw ServiceError(Kind::kOutOfOrder, fmt::format("{} has {} chunks, not {}.", Quoted(stream),
                                                      record.synced_chunks(), chunk_count));
  }
  if (record.sealed()) return record;
  RequireOpen(job, record);
  if (chunk_count == 0)
    throw ServiceError(Kind::kWrongState, fmt::format("{} is empty. Upload its data first.", Quoted(stream)));
  record.set_sealed(true);
  QueueIfReady(job);
  Save(job);
  return record;
}

v1::Job Jobs::Get(const std::string& id) {
  const std::lock_guard lock(mutex_);
  return Current(store_.Get(id));
}

v1::JobSpec Jobs::GetSpec(const std::string& id) {
  const std::lock_guard lock(mutex_);
  return store_.Spec(id);
}

v1::ListJobsResponse Jobs::List(unsigned page_size, const std::string& page_token) {
  const std::optional<double> before = page_token.empty() ? 1e18 : ParseNumber(page_token);
  if (!before || !(*before >= 0 && *before <= 1e18))
    throw InputError("the page token is not one that this daemon gave out.");
  const size_t count = page_size == 0 ? 50 : std::min(page_size, 500U);
  const std::lock_guard lock(mutex_);
  const auto jobs = store_.List(static_cast<int64_t>(*before), static_cast<int64_t>(count) + 1);
  v1::ListJobsResponse page;
  for (size_t i = 0; i < std::min(count, jobs.size()); ++i)
    (*page.add_jobs() = Current(jobs[i].second)).clear_streams();
  if (jobs.size() > count) page.set_next_page_token(std::to_string(jobs[count - 1].first));
  return page;
}

v1::Job Jobs::Cancel(const std::string& id) {
  const std::lock_guard lock(mutex_);
  v1::Job job = Current(store_.Get(id));
  if (HasEnded(job)) return job;
  if (const auto running = running_.find(id); running != running_.end()) running->second.abort();
  End(job, v1::JOB_STATE_CANCELLED);
  return job;
}

void Jobs::Delete(const std::string& id) {
  const std::lock_guard lock(mutex_);
  const v1::Job job = store_.Get(id);
  if (!HasEnded(job) && job.state() != v1::JOB_STATE_WAITING) {
    throw ServiceError(Kind::kWrongState,
                       fmt::format("job {} is {}. Cancel it first.", id, EnumWord(job.state())));
  }
  store_.Remove(id);
  Changed();
  spdlog::info("job {}: deleted", id);
}

v1::Result Jobs::GetResult(const std::string& id) {
  const std::lock_guard lock(mutex_);
  const v1::Job job = store_.Get(id);
  if (!HasResult(job))
    throw ServiceError(Kind::kWrongState,
                       fmt::format("job {} has no result: its state is {}.", id, EnumWord(job.state())));
  return store_.Result(id);
}

std::unique_ptr<ChunkReader> Jobs::ReadOutput(const std::string& id) {
  const v1::Job job = Get(id);
  if (!HasResult(job))
    throw ServiceError(Kind::kWrongState,
                       fmt::format("job {} has no output: its state is {}.", id, EnumWord(job.state())));
  if (!job.has_output()) return nullptr;
  return std::make_unique<ChunkReader>(store_.StreamPath(id, job.streams_size()), PositionOf(job.output()));
}

uint64_t Jobs::AwaitChange(uint64_t seen, std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, timeout, [&] { return changes_ != seen; });
  if (stopping_) throw ServiceError(Kind::kStopping, "the daemon is stopping.");
  return changes_;
}

}  // namespace matident
