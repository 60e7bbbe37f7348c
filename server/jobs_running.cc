// The part of Jobs that the scheduler and the workers call.
#include <google/protobuf/util/time_util.h>
#include <spdlog/spdlog.h>

#include "core/base/text.h"
#include "server/jobs.h"
#include "server/service_error.h"

namespace matident {

bool Jobs::HasFreeSlot() const {
  // Each silent job still has its worker, and that its memory.
  constexpr size_t kMostSilentJobs = 64;
  const size_t busy = std::ranges::count_if(
      running_, [](const auto& entry) { return entry.second.latest.progress().waiting_for().empty(); });
  return busy < slots_ && running_.size() < slots_ + kMostSilentJobs;
}

std::optional<Jobs::Attempt> Jobs::Claim(std::function<void()> abort) {
  std::unique_lock lock(mutex_);
  std::optional<v1::Job> job;
  changed_.wait(lock, [&] {
    return stopping_ || (HasFreeSlot() && (job = store_.FirstInState(v1::JOB_STATE_QUEUED)));
  });
  if (!job) return std::nullopt;
  job->set_state(v1::JOB_STATE_RUNNING);
  job->set_attempts(job->attempts() + 1);
  *job->mutable_start_time() = google::protobuf::util::TimeUtil::GetCurrentTime();
  const Attempt attempt{job->id(), RandomName(32), std::max(store_.Spec(job->id()).ranks(), 1U),
                        store_.ScratchFolder() / job->id()};
  Save(*job);
  running_[job->id()] = {attempt.token, std::move(abort)};
  spdlog::info("job {}: attempt {} starts on {} rank(s)", job->id(), job->attempts(), attempt.ranks);
  return attempt;
}

void Jobs::Release(const Attempt& attempt, const std::string& reason) {
  const std::lock_guard lock(mutex_);
  if (stopping_ || !running_.contains(attempt.job_id)) return;
  v1::Job job = Current(store_.Get(attempt.job_id));
  job.mutable_failure()->set_message(Printable(reason));
  End(job, v1::JOB_STATE_FAILED);
}

void Jobs::Stop() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  for (const auto& [id, running] : running_) running.abort();
  Changed();
}

const std::string& Jobs::JobOfToken(const std::string& token) const {
  for (const auto& [id, running] : running_) {
    if (running.token == token) return id;
  }
  throw ServiceError(ServiceError::Kind::kDenied, "this token belongs to no running attempt.");
}

v1::JobSpec Jobs::Assignment(const std::string& token) {
  const std::lock_guard lock(mutex_);
  return store_.Spec(JobOfToken(token));
}

internal::Delivery Jobs::Fetch(const internal::FetchRequest& request) {
  constexpr uint64_t kMostBytes = uint64_t{4} << 20U;
  internal::Delivery delivery;
  *delivery.mutable_positions() = request.positions();
  std::unique_lock lock(mutex_);
  v1::Job job;
  changed_.wait_for(lock, std::chrono::milliseconds(500), [&] {
    job = store_.Get(JobOfToken(request.token()));
    while (delivery.positions_size() < job.streams_size()) {
      const std::string& name = job.streams(delivery.positions_size()).name();
      delivery.add_positions()->set_name(name);
    }
    return stopping_ ||
           !std::ranges::equal(job.streams(), delivery.positions(),
                               [](const v1::Stream& a, const v1::Stream& b) {
                                 return a.synced_chunks() == b.synced_chunks() && a.sealed() == b.sealed();
                               });
  });
  lock.unlock();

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
  return delivery;
}

void Jobs::WriteOutput(const internal::WriteOutputRequest& request) {
  const std::lock_guard lock(mutex_);
  const std::string& id = JobOfToken(request.token());
  std::unique_ptr<ChunkWriter>& output = running_.at(id).output;
  if (!output)
    output =
        std::make_unique<ChunkWriter>(store_.StreamPath(id, store_.Get(id).streams_size()), LogPosition{});
  output->Append(request.part().SerializeAsString());
}

void Jobs::Report(const internal::ReportRequest& report) {
  const std::lock_guard lock(mutex_);
  running_.at(JobOfToken(report.token())).latest = report;
  Changed();
}

void Jobs::Finish(const internal::FinishRequest& request) {
  const std::lock_guard lock(mutex_);
  v1::Job job = Current(store_.Get(JobOfToken(request.token())));
  if (!request.has_result()) {
    *job.mutable_failure() = request.failure();
    End(job, v1::JOB_STATE_FAILED);
    return;
  }
  if (const std::unique_ptr<ChunkWriter>& output = running_.at(job.id()).output) {
    output->Sync();
    SetPosition(*job.mutable_output(), output->written());
    job.mutable_output()->set_sealed(true);
  }
  v1::Result result = request.result();
  result.set_job_id(job.id());
  *job.mutable_parameters() = result.parameters();
  End(job, result.converged() ? v1::JOB_STATE_CONVERGED : v1::JOB_STATE_NOT_CONVERGED, &result);
}

}  // namespace matident
