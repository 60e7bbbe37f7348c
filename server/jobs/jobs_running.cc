// The part of Jobs that the workers call.
#include <spdlog/spdlog.h>

#include "core/base/text.h"
#include "core/job/data/chunk.h"
#include "server/jobs/jobs.h"

namespace matident {

namespace {

// The rows of a second writer are not in the fit.
void WarnOfConflicts(const v1::Job& job, v1::Result& result) {
  for (const v1::Stream& stream : job.streams()) {
    if (stream.conflicts() == 0) continue;
    const std::string message =
        "Another client has tried to feed it at the same time, and what that had was refused.";
    v1::DataNote& note = *result.add_data_notes() = MakeNote(v1::DATA_NOTE_KIND_LOST, message);
    note.set_stream(stream.name());
    v1::Warning& warning = *result.add_warnings();
    warning.set_code("data_left_out");
    warning.set_message(stream.name() + ": " + message);
  }
}

}  // namespace

std::shared_ptr<Jobs::Running> Jobs::WithToken(const std::string& hash) {
  for (const auto& [id, running] : running_) {
    if (running->token_hash == hash) return running;
  }
  throw ServiceError(ServiceError::Kind::kDenied, "this token belongs to no running attempt.");
}

std::shared_ptr<Jobs::Running> Jobs::Find(const std::string& token) {
  const std::string hash = HashOf(token);
  const std::lock_guard view(view_mutex_);
  std::shared_ptr<Running> running = WithToken(hash);
  running->unheard[0] = 0;
  return running;
}

void Jobs::Ping(const std::string& token, unsigned rank) {
  const std::string hash = HashOf(token);
  const std::lock_guard view(view_mutex_);
  Running& running = *WithToken(hash);
  if (rank < running.unheard.size()) running.unheard[rank] = 0;
}

internal::Assignment Jobs::Assignment(const std::string& token) {
  const std::shared_ptr<Running> running = Find(token);
  // A second worker with the same token would spoil the first one's files.
  if (running->connected.exchange(true))
    throw ServiceError(ServiceError::Kind::kDenied, "this attempt has a worker already.");
  {
    const std::lock_guard view(view_mutex_);
    running->waits_for.clear();
    std::ranges::fill(running->unheard, 0);
  }
  internal::Assignment assignment;
  *assignment.mutable_spec() = store_.Spec(running->job_id);
  // The daemon may have been started anew since it took the job.
  if (const std::string refusal = RefusalOfCode(running->owner, assignment.spec()); !refusal.empty()) {
    const std::lock_guard lock(mutex_);
    if (v1::Job refused = store_.Get(running->job_id); !HasEnded(refused)) Fail(refused, refusal);
    throw ServiceError(ServiceError::Kind::kDenied, refusal);
  }
  assignment.set_trusts_code(limits_.trusts_code);
  assignment.set_previews(running->previews);
  const v1::Job job = store_.Get(running->job_id);
  // How far growing raw files have been read differs from one attempt to the next.
  const bool follows_files = assignment.spec().raw() && !HasAllData(job);
  assignment.set_checkpoints(limits_.checkpoints && !running->previews && !follows_files);
  assignment.set_memory_bytes(limits_.memory * kGigabyte);
  if (job.has_checkpoint()) *assignment.mutable_checkpoint() = job.checkpoint();
  return assignment;
}

internal::Delivery Jobs::Fetch(const internal::FetchRequest& request) {
  constexpr uint64_t kMostBytes = uint64_t{4} << 20U;
  const std::shared_ptr<Running> running = Find(request.token());
  const std::string& id = running->job_id;
  running->read_extent = ExtentOf(request.positions());
  internal::Delivery delivery;
  *delivery.mutable_positions() = request.positions();
  const uint64_t seen = signal_.Await(id, 0);
  v1::Job job = store_.Get(id);
  while (delivery.positions_size() < job.streams_size()) {
    const std::string& name = job.streams(delivery.positions_size()).name();
    delivery.add_positions()->set_name(name);
  }
  const auto same = [](const v1::Stream& a, const v1::Stream& b) {
    return a.synced_chunks() == b.synced_chunks() && a.sealed() == b.sealed();
  };
  if (std::ranges::equal(job.streams(), delivery.positions(), same)) {
    signal_.Await(id, seen);
    job = store_.Get(id);
  }

  uint64_t bytes = 0;
  for (int s = 0; s < job.streams_size(); ++s) {
    v1::Stream& position = *delivery.mutable_positions(s);
    if (position.synced_chunks() < job.streams(s).synced_chunks()) {
      ChunkReader reader(store_.StreamPath(job.id(), s), PositionOf(job.streams(s)), PositionOf(position));
      for (v1::Chunk chunk; bytes < kMostBytes && reader.Next(chunk);
           SetPosition(position, reader.position())) {
        bytes += reader.position().bytes - position.synced_bytes();
        internal::Delivery::Item& item = *delivery.add_items();
        item.set_stream(position.name());
        item.mutable_chunk()->Swap(&chunk);
      }
    }
    position.set_sealed(job.streams(s).sealed() &&
                        position.synced_chunks() == job.streams(s).synced_chunks());
  }
  delivery.set_more(!std::ranges::equal(job.streams(), delivery.positions(), same));
  return delivery;
}

void Jobs::WriteOutput(const internal::WriteOutputRequest& request) {
  const std::shared_ptr<Running> running = Find(request.token());
  const std::lock_guard files(running->files_mutex);
  const v1::Job job = store_.Get(Find(request.token())->job_id);
  std::optional<ChunkWriter>& output = running->output;
  AppendWithin(
      RoomFor(job, 0),
      output ? *output : output.emplace(store_.StreamPath(job.id(), job.streams_size()), LogPosition{}),
      request.part().SerializeAsString());
}

internal::CheckpointPart Jobs::ReadCheckpoint(const internal::ReadCheckpointRequest& request) {
  const v1::Job job = store_.Get(Find(request.token())->job_id);
  const v1::Checkpoint& stored = job.checkpoint();
  internal::CheckpointPart part;
  try {
    ChunkReader reader(store_.CheckpointPath(job.id(), stored.file()), {stored.chunks(), stored.bytes()},
                       {request.chunks(), request.bytes()});
    reader.Next(*part.mutable_content());
    part.set_bytes(reader.position().bytes);
  } catch (const std::exception&) {
    spdlog::warn("job {}: its checkpoint is damaged, so it starts from its beginning", job.id());
    throw ServiceError(ServiceError::Kind::kDataLoss, "the checkpoint is damaged.");
  }
  return part;
}

// One that replaces another goes to a new file, so that a crash leaves one of the two whole.
void Jobs::WriteCheckpoint(const internal::WriteCheckpointRequest& request) {
  const std::shared_ptr<Running> running = Find(request.token());
  const std::lock_guard files(running->files_mutex);
  const std::string id = Find(request.token())->job_id;
  v1::Job job = store_.Get(id);
  const v1::Checkpoint before = job.checkpoint();
  std::optional<ChunkWriter>& writer = running->checkpoint;
  if (request.first()) {
    running->checkpoint_file = before.file() + (request.replace() ? 1 : 0);
    writer.emplace(store_.CheckpointPath(id, running->checkpoint_file),
                   request.replace() ? LogPosition{} : LogPosition{before.chunks(), before.bytes()});
  }
  if (!writer || request.content().empty())
    throw ServiceError(ServiceError::Kind::kOutOfOrder, "this is no part of a checkpoint.");
  try {
    AppendWithin(RoomFor(job, before.bytes()), *writer, request.content());
  } catch (const ServiceError&) {
    writer->Rollback();
    throw;
  }
  if (!request.last()) return;
  writer->Sync();

  const std::lock_guard lock(mutex_);
  Find(request.token());
  job = Get(id);
  job.set_state(v1::JOB_STATE_RUNNING);
  job.set_crashes(0);
  job.set_seconds(job.seconds() + running->seconds);
  v1::Checkpoint& stored = *job.mutable_checkpoint();
  stored.set_iteration(job.progress().iteration());
  stored.set_file(running->checkpoint_file);
  stored.set_chunks(writer->written().chunks);
  stored.set_bytes(writer->written().bytes);
  stored.set_build(request.build());
  if (job.has_progress()) job.mutable_progress()->clear_waiting_for();
  Save(job);
  running->seconds = 0;
  if (stored.file() != before.file()) std::filesystem::remove(store_.CheckpointPath(id, before.file()));
  if (draining_) Evict(*running);
}

void Jobs::Report(const internal::ReportRequest& report) {
  const std::shared_ptr<Running> running = Find(report.token());
  const bool was_silent = IsSilent(*running);
  {
    const std::lock_guard view(view_mutex_);
    running->latest = report;
    running->latest.clear_search();
    if (!report.search().empty()) running->search = report.search();
  }
  signal_.Notify(running->job_id);
  if (report.progress().waiting_for().empty() || was_silent) return;
  const std::lock_guard lock(mutex_);
  claimable_.notify_all();
  // These estimates may be the last for long.
  v1::Job job = Get(Find(report.token())->job_id);
  job.set_state(v1::JOB_STATE_RUNNING);
  job.mutable_progress()->clear_waiting_for();
  try {
    Save(job);
  } catch (const ServiceError& error) {
    spdlog::warn("job {}: its estimates are not saved: {}", job.id(), error.what());
  }
}

void Jobs::Finish(const internal::FinishRequest& request) {
  const std::shared_ptr<Running> running = Find(request.token());
  if (running->previews) {
    spdlog::warn("job {}: its previews have failed: {}", running->job_id, request.failure().message());
    return;
  }
  const std::lock_guard files(running->files_mutex);
  if (request.has_result_part()) return void(running->result += request.result_part());
  std::optional<ChunkWriter>& output = running->output;
  if (output && request.has_result()) {
    try {
      output->Sync();
    } catch (const std::exception& error) {
      // The files are lost, and only another attempt can write them again.
      throw std::runtime_error(error.what());
    }
  }
  const std::lock_guard lock(mutex_);
  v1::Job job = Get(Find(request.token())->job_id);
  if (!request.has_result()) {
    *job.mutable_failure() = request.failure();
    return Leave(job, v1::JOB_STATE_FAILED);
  }
  if (output) {
    SetPosition(*job.mutable_output(), output->written());
    job.mutable_output()->set_sealed(true);
  }
  v1::Result result;
  if (!result.ParseFromString(running->result + request.result()))
    throw ServiceError(ServiceError::Kind::kOutOfOrder, "these pieces are no result.");
  WarnOfConflicts(job, result);
  result.set_job_id(job.id());
  *job.mutable_parameters() = result.parameters();
  job.set_grade(result.verdict().grade());
  job.set_law(result.law());
  // Should the daemon die between these two, the next attempt fits the job that was found.
  if (request.has_spec()) store_.ReplaceSpec(job, request.spec());
  Leave(job, result.converged() ? v1::JOB_STATE_CONVERGED : v1::JOB_STATE_NOT_CONVERGED, &result);
}

}  // namespace matident
