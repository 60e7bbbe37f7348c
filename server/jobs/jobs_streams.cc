// The part of Jobs that takes in data.
#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>

#include "core/base/text.h"
#include "core/job/data/chunk.h"
#include "core/job/spec/names.h"
#include "core/job/spec/resolved_job.h"
#include "core/job/state.h"
#include "server/jobs/jobs.h"
#include "server/store/checksum.h"

namespace matident {
namespace {

int StreamIndex(const v1::Job& job, const std::string& name) {
  std::vector<std::string> names;
  for (const v1::Stream& stream : job.streams()) {
    if (stream.name() == name) return static_cast<int>(names.size());
    names.push_back(stream.name());
  }
  throw ServiceError(ServiceError::Kind::kNotFound, fmt::format("job {} has no stream {}. {}", job.id(),
                                                                Quoted(name), Suggest(name, names)));
}

void RequireOpen(const v1::Job& job, const v1::Stream& stream) {
  if (HasEnded(job))
    throw ServiceError(
        ServiceError::Kind::kWrongState,
        fmt::format("job {} has ended ({}) and takes no more data.", job.id(), EnumWord(job.state())));
  if (stream.sealed())
    throw ServiceError(ServiceError::Kind::kWrongState,
                       fmt::format("the stream {} is sealed and takes no more data.", Quoted(stream.name())));
}

Jobs::RawIndex IndexOf(const std::filesystem::path& path, const LogPosition& end) {
  Jobs::RawIndex index{.chunks = end.chunks};
  if (end.chunks == 0) return index;
  ChunkReader reader(path, end);
  for (v1::Chunk chunk; reader.Next(chunk);) index.files.Add(chunk.file_piece());
  return index;
}

// It needs the stream's mutex. The index is stale after a restart, and where chunks were dropped.
RawFiles& CurrentFiles(Jobs::OpenStream& stream) {
  const LogPosition& written = stream.writer->written();
  if (stream.index->chunks != written.chunks) *stream.index = IndexOf(stream.path, written);
  return stream.index->files;
}

void RequireNextOfFile(const RawFiles& files, const v1::FilePiece& piece) {
  files.RequirePlaceFor(piece.path());
  if (const uint64_t next = files.OffsetFor(piece); piece.offset() != next)
    throw ServiceError(
        ServiceError::Kind::kOutOfOrder,
        fmt::format("{} goes on at byte {}, not {}.", Quoted(piece.path()), next, piece.offset()));
}

}  // namespace

void Jobs::QueueIfReady(v1::Job& job) {
  if (job.state() != v1::JOB_STATE_WAITING) return;
  const bool live = job.previews() || (MethodFor(job.method()).sequential && IsLive(store_.Spec(job.id())));
  const auto ready = [&](const v1::Stream& stream) {
    return stream.sealed() || (live && stream.kind() != v1::STREAM_KIND_FILE && stream.synced_chunks() > 0);
  };
  if (!std::ranges::all_of(job.streams(), ready)) return;
  job.set_state(v1::JOB_STATE_QUEUED);
  if (job.has_progress()) job.mutable_progress()->clear_waiting_for();
}

Jobs::OpenStream::Room Jobs::RoomFor(const v1::Job& job, uint64_t bytes) {
  const double of_job = limits_.job * kGigabyte - static_cast<double>(BytesOf(job));
  const double of_user = limits_.disk * kGigabyte - store_.BytesOfUser(job.owner());
  return {
      static_cast<double>(bytes) + std::min(of_job, of_user),
      of_job < of_user
          ? fmt::format("job {} would pass {:g} GB, which is the daemon's --max-job.", job.id(), limits_.job)
          : fmt::format("the jobs of {} would pass {:g} GB, which is the daemon's --max-disk. Delete some.",
                        job.owner(), limits_.disk)};
}

// The reserve is for the records, so that jobs can still end and be deleted.
void Jobs::RequireFreeDisk(double bytes) const {
  if (static_cast<double>(std::filesystem::space(folder_.path()).available) <
      bytes + limits_.reserve * kGigabyte)
    ReportFullDisk();
}

void Jobs::AppendWithin(const OpenStream::Room& room, ChunkWriter& writer, std::string_view record) {
  if (static_cast<double>(writer.written().bytes + record.size()) > room.bytes)
    throw ServiceError(ServiceError::Kind::kExhausted, room.limit);
  RequireFreeDisk(static_cast<double>(record.size()));
  writer.Append(record);
}

std::shared_ptr<Jobs::OpenStream> Jobs::Open(const std::string& id, const std::string& stream) {
  const std::lock_guard lock(mutex_);
  const v1::Job job = store_.Get(id);
  const int index = StreamIndex(job, stream);
  const v1::Stream& record = job.streams(index);
  RequireOpen(job, record);
  std::erase_if(open_streams_, [](const auto& entry) { return entry.second.expired(); });
  const std::filesystem::path path = store_.StreamPath(id, index);
  std::shared_ptr<OpenStream> open = open_streams_[path].lock();
  if (!open) {
    open = std::make_shared<OpenStream>();
    open->job_id = id;
    open->name = stream;
    open->kind = record.kind();
    open->writer.emplace(path, PositionOf(record));
    open->room = RoomFor(job, record.synced_bytes());
    open->path = path;
    if (open->kind == v1::STREAM_KIND_RAW) {
      constexpr size_t kMostIndices = 32;
      if (raw_indices_.size() > kMostIndices)
        std::erase_if(raw_indices_, [](const auto& entry) { return entry.second.use_count() == 1; });
      open->index = raw_indices_.try_emplace(path, std::make_shared<RawIndex>()).first->second;
    }
    open_streams_[path] = open;
  }
  return open;
}

void Jobs::Append(OpenStream& stream, std::optional<uint64_t> given_number, const v1::Chunk& chunk) {
  // The limits of a job and a user see only what is on record.
  constexpr uint64_t kMostUnsyncedBytes = uint64_t{64} << 20U;
  CheckChunk(chunk, stream.kind, stream.name);
  const std::string record = chunk.SerializeAsString();
  std::unique_lock lock(stream.mutex);
  ChunkWriter& writer = *stream.writer;
  const uint64_t next = writer.written().chunks, number = given_number.value_or(next);
  if (number > next)
    throw ServiceError(ServiceError::Kind::kOutOfOrder,
                       fmt::format("{} expects chunk {}, not {}.", Quoted(stream.name), next, number));
  if (number < next) {
    if (writer.Holds(number, record)) return;
    const std::lock_guard records(mutex_);
    v1::Job job = store_.Get(stream.job_id);
    v1::Stream& contested = *job.mutable_streams(StreamIndex(job, stream.name));
    contested.set_conflicts(contested.conflicts() + 1);
    if (!HasEnded(job)) Save(job);
    throw ServiceError(
        ServiceError::Kind::kConflict,
        fmt::format(
            "another client is feeding {}: its chunk {} has other content. A stream takes one writer at "
            "a time.",
            Quoted(stream.name), number));
  }
  if (stream.index) RequireNextOfFile(CurrentFiles(stream), chunk.file_piece());
  try {
    if (stream.kind == v1::STREAM_KIND_FILE &&
        static_cast<double>(writer.written().bytes + record.size()) > limits_.mesh * kGigabyte)
      throw ServiceError(
          ServiceError::Kind::kExhausted,
          fmt::format("the mesh would pass {:g} GB, which is the daemon's --max-mesh.", limits_.mesh));
    AppendWithin(stream.room, writer, record);
  } catch (const ServiceError&) {
    stream.last_time.reset();
    writer.Rollback();
    throw;
  }
  received_bytes_ += record.size();
  if (stream.index) {
    stream.index->files.Add(chunk.file_piece());
    ++stream.index->chunks;
  }
  if (const std::optional<double> time = LastTimeOf(chunk)) stream.last_time = time;
  if (writer.written().bytes - writer.synced().bytes < kMostUnsyncedBytes) return;
  lock.unlock();
  Sync(stream);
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
    *job.mutable_data_time() = google::protobuf::util::TimeUtil::GetCurrentTime();
    QueueIfReady(job);
    Save(job);
    stream.room = RoomFor(job, position.bytes);
  }
  return record;
}

v1::Stream Jobs::GetStream(const std::string& id, const std::string& stream) {
  const v1::Job job = Get(id);
  return job.streams(StreamIndex(job, stream));
}

RawFiles Jobs::FilesOf(const std::string& id) {
  const v1::Job job = store_.Get(id);
  const int index = StreamIndex(job, kRawStream);
  if (HasEnded(job) || HasAllData(job))
    return IndexOf(store_.StreamPath(id, index), PositionOf(job.streams(index))).files;
  const std::shared_ptr<OpenStream> stream = Open(id, kRawStream);
  std::unique_lock lock(stream->mutex);
  RawFiles files = CurrentFiles(*stream);
  lock.unlock();
  Sync(*stream);
  return files;
}

std::unique_ptr<ChunkReader> Jobs::ReadStream(const std::string& id, const std::string& stream) {
  const v1::Job job = store_.Get(id);
  const int index = StreamIndex(job, stream);
  if (job.streams(index).synced_chunks() == 0) return nullptr;
  return std::make_unique<ChunkReader>(store_.StreamPath(id, index), PositionOf(job.streams(index)));
}

v1::Job Jobs::CopyStreams(const v1::Job& source, const v1::Job& job) {
  for (const v1::Stream& wanted : job.streams()) {
    const auto given = std::ranges::find(source.streams(), wanted.name(), &v1::Stream::name);
    if (wanted.sealed() || given == source.streams().end()) continue;
    if (!given->sealed() || given->kind() != wanted.kind()) continue;
    const std::shared_ptr<OpenStream> copy = Open(job.id(), wanted.name());
    const std::unique_ptr<ChunkReader> reader = ReadStream(source.id(), wanted.name());
    uint64_t number = 0;
    for (v1::Chunk chunk; reader && reader->Next(chunk);) Append(*copy, number++, chunk);
    Sync(*copy);
    Seal(job.id(), wanted.name(), number);
  }
  return Get(job.id());
}

v1::Checksums Jobs::Checksums(const std::string& id) {
  const v1::Job job = store_.Get(id);
  v1::Checksums checksums;
  for (int s = 0; s < job.streams_size(); ++s) {
    // It has no file yet.
    if (job.streams(s).synced_chunks() == 0) continue;
    v1::Checksum& checksum = *checksums.add_streams();
    try {
      ChunkReader chunks(store_.StreamPath(id, s), PositionOf(job.streams(s)));
      const bool is_raw = job.streams(s).kind() == v1::STREAM_KIND_RAW;
      checksum = is_raw ? ChecksumOfRaw(chunks, *checksums.mutable_files()) : ChecksumOf(chunks);
    } catch (const ServiceError& error) {
      // A job that has failed for that reason still gets its report.
      if (error.kind() != ServiceError::Kind::kDataLoss) throw;
    }
    checksum.set_stream(job.streams(s).name());
  }
  return checksums;
}

v1::Stream Jobs::Seal(const std::string& id, const std::string& stream, uint64_t chunk_count) {
  const std::lock_guard lock(mutex_);
  v1::Job job = store_.Get(id);
  v1::Stream& record = *job.mutable_streams(StreamIndex(job, stream));
  if (chunk_count != record.synced_chunks())
    throw ServiceError(
        ServiceError::Kind::kOutOfOrder,
        fmt::format("{} has {} chunks, not {}.", Quoted(stream), record.synced_chunks(), chunk_count));
  if (record.sealed()) return record;
  RequireOpen(job, record);
  if (chunk_count == 0)
    throw ServiceError(ServiceError::Kind::kWrongState,
                       fmt::format("{} is empty. Upload its data first.", Quoted(stream)));
  record.set_sealed(true);
  QueueIfReady(job);
  Save(job);
  // The result is that of finished files, so a new attempt makes it.
  if (const std::shared_ptr<Running> running = RunningOf(id); running && running->previews && HasAllData(job))
    Evict(*running);
  return record;
}

}  // namespace matident
