#include "server/jobs/jobs.h"

#include <google/protobuf/util/message_differencer.h>
#include <google/protobuf/util/time_util.h>
#include <spdlog/spdlog.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "core/job/spec/validate.h"
#include "core/job/state.h"

namespace matident {
namespace {

bool Matches(const v1::Job& job, const std::string& query) {
  const std::string grade = job.grade() == v1::GRADE_UNSPECIFIED ? "" : EnumWord(job.grade());
  const std::string text =
      Lowercase(Join({job.id(), job.name(), job.owner(), job.law(), EnumWord(job.state()), grade}, " "));
  const std::string words = Lowercase(query);
  return std::ranges::all_of(Split(words, ' '),
                             [&](std::string_view word) { return text.find(word) != std::string::npos; });
}

// What a job's record takes from its spec. Throws InputError.
v1::Job RecordOf(const v1::JobSpec& spec, bool previews) {
  v1::Job job;
  job.set_name(spec.name());
  job.set_method(v1::METHOD_LEAST_SQUARES);
  job.set_law(spec.model().material().law());
  job.set_look_only(spec.identify().look_only());
  if (!spec.has_identify()) {
    const ResolvedJob valid = ValidateJob(spec);
    job.set_method(valid.method().id);
    job.set_previews(previews && !valid.live() && !spec.has_simulation());
  }
  if (spec.raw() || spec.has_identify()) ValidateRawJob(spec);
  for (const StreamInfo& info : SentStreamsOf(spec)) {
    v1::Stream& stream = *job.add_streams();
    stream.set_name(info.name);
    stream.set_kind(info.kind);
  }
  return job;
}

}  // namespace

Jobs::Jobs(StateFolder& folder, const Limits& limits) : folder_(folder), limits_(limits), store_(folder) {
  for (const std::string& id : store_.InState(v1::JOB_STATE_RUNNING)) {
    v1::Job job = store_.Get(id);
    job.set_state(v1::JOB_STATE_QUEUED);
    store_.Update(job);
    spdlog::info("job {}: was running when the daemon stopped, queued again", id);
  }
  // A job from before this was recorded gets the whole of its time to wait.
  for (const v1::JobState state : {v1::JOB_STATE_WAITING, v1::JOB_STATE_QUEUED}) {
    for (const std::string& id : store_.InState(state)) {
      v1::Job job = store_.Get(id);
      if (job.has_data_time()) continue;
      *job.mutable_data_time() = google::protobuf::util::TimeUtil::GetCurrentTime();
      store_.Update(job);
    }
  }
}

void Jobs::Save(const v1::Job& job, const v1::Result* result) {
  store_.Update(job, result);
  signal_.Notify(job.id());
  if (job.state() == v1::JOB_STATE_QUEUED) claimable_.notify_all();
}

void Jobs::Leave(v1::Job& job, v1::JobState state, const v1::Result* result) {
  job.set_state(state);
  job.clear_waits_for();
  if (job.has_progress() && state != v1::JOB_STATE_WAITING) job.mutable_progress()->clear_waiting_for();
  if (const std::shared_ptr<Running> running = RunningOf(job.id()))
    job.set_seconds(job.seconds() + running->seconds);
  const uint64_t checkpoint = job.checkpoint().file();
  if (HasEnded(job)) {
    *job.mutable_end_time() = google::protobuf::util::TimeUtil::GetCurrentTime();
    job.clear_checkpoint();
  }
  Save(job, result);
  {
    const std::lock_guard view(view_mutex_);
    running_.erase(job.id());
  }
  claimable_.notify_all();
  if (!HasEnded(job)) return;
  std::error_code left_for_the_next_start;
  std::filesystem::remove(store_.CheckpointPath(job.id(), checkpoint), left_for_the_next_start);
  spdlog::info("job {}: {}{}", job.id(), EnumWord(state),
               job.has_failure() ? ": " + job.failure().message() : "");
}

void Jobs::Fail(v1::Job& job, const std::string& reason) {
  const std::shared_ptr<Running> running = RunningOf(job.id());
  job.mutable_failure()->set_message(reason);
  Leave(job, v1::JOB_STATE_FAILED);
  if (running) running->abort();
}

v1::Job Jobs::Current(v1::Job stored) {
  stored.clear_waits_for();
  if (stored.state() == v1::JOB_STATE_QUEUED)
    stored.set_waits_for(draining_ ? "the daemon to start again"
                                   : fmt::format("a free slot, of the daemon's {}", limits_.slots));
  const std::lock_guard view(view_mutex_);
  const auto found = running_.find(stored.id());
  if (stored.state() != v1::JOB_STATE_RUNNING || found == running_.end()) return stored;
  stored.set_waits_for(found->second->waits_for);
  const internal::ReportRequest& latest = found->second->latest;
  if (!latest.has_progress()) return stored;
  // An attempt that goes on from a checkpoint may have to wait before it has any estimates of its own.
  if (latest.parameters().empty() && !stored.parameters().empty()) {
    *stored.mutable_progress()->mutable_waiting_for() = latest.progress().waiting_for();
  } else {
    *stored.mutable_progress() = latest.progress();
    *stored.mutable_parameters() = latest.parameters();
  }
  if (!stored.progress().waiting_for().empty()) stored.set_state(v1::JOB_STATE_WAITING);
  return stored;
}

std::string Jobs::RefusalOfCode(const std::string& owner, const v1::JobSpec& spec) const {
  const bool allowed = limits_.trusts_code || std::ranges::count(limits_.umat_users, owner) > 0;
  if (allowed || spec.model().material().umat().empty()) return "";
  return fmt::format(
      "a UMAT is code, which this daemon does not take from {0}. Its administrator can allow that with "
      "--allow-umat {0}. "
      "'matident run' without a server runs it on your own machine, and a law as a formula needs no "
      "permission.",
      owner);
}

v1::Job Jobs::Create(const std::string& owner, const v1::JobSpec& spec, const std::string& request_id,
                     bool previews) {
  constexpr size_t kMostSpecBytes = 1000000, kLongestRequestId = 200;
  if (spec.ByteSizeLong() > kMostSpecBytes)
    throw InputError("a job may have 1 MB at most, without its data.");
  if (request_id.size() > kLongestRequestId) throw InputError("a request id may have 200 bytes at most.");
  if (const std::string refusal = RefusalOfCode(owner, spec); !refusal.empty())
    throw ServiceError(ServiceError::Kind::kDenied, refusal);
  v1::Job job = RecordOf(spec, previews);
  if (spec.ranks() > limits_.ranks)
    RefuseKey("ranks", "this daemon allows {} at most. Use fewer, or raise its --max-ranks.", limits_.ranks);
  const std::lock_guard lock(mutex_);
  if (const std::optional<v1::Job> earlier = store_.FindByRequest(owner, request_id)) {
    const bool was_replaced = spec.has_identify() && HasResult(*earlier) && earlier->name() == spec.name();
    if (was_replaced || google::protobuf::util::MessageDifferencer::Equals(spec, store_.Spec(earlier->id())))
      return Current(*earlier);
    throw InputError("this request id already belongs to another job. Use a new one for each job.");
  }
  if (draining_) throw ServiceError(ServiceError::Kind::kStopping, "the daemon is stopping.");
  RequireFreeDisk(0);
  if (store_.UnendedOfUser(owner) >= limits_.queue)
    throw ServiceError(
        ServiceError::Kind::kExhausted,
        fmt::format(
            "{} has {} jobs that have not ended, which is the daemon's --max-queue. Wait, or cancel some.",
            owner, limits_.queue));
  job.set_id(RandomName(10));
  job.set_owner(owner);
  job.set_state(v1::JOB_STATE_WAITING);
  *job.mutable_create_time() = *job.mutable_data_time() = google::protobuf::util::TimeUtil::GetCurrentTime();
  // The check of a formula has no data to wait for.
  if (job.streams().empty()) job.set_state(v1::JOB_STATE_QUEUED);
  store_.Insert(job, spec, request_id);
  if (job.streams().empty()) claimable_.notify_all();
  spdlog::info("job {}: created by {} as {}", job.id(), owner, Quoted(job.name()));
  return job;
}

v1::Job Jobs::Get(const std::string& id) { return Current(store_.Get(id)); }

v1::ListJobsResponse Jobs::List(const User& user, const v1::ListJobsRequest& request) {
  const std::string& page_token = request.page_token();
  const std::optional<double> before = page_token.empty() ? 1e18 : ParseNumber(page_token);
  if (!before || !(*before >= 0 && *before <= 1e18))
    throw InputError("the page token is not one that this daemon gave out.");
  const int count = static_cast<int>(request.page_size() == 0 ? 50 : std::min(request.page_size(), 500U));
  v1::ListJobsResponse page;
  for (auto position = static_cast<int64_t>(*before);;) {
    const auto jobs = store_.List(user.admin ? "" : user.name, position, count + 1);
    for (const auto& [own_position, stored] : jobs) {
      v1::Job job = Current(stored);
      job.clear_streams();
      const bool matches = Matches(job, request.query());
      if (matches && page.jobs_size() == count) {
        page.set_next_page_token(std::to_string(position));
        return page;
      }
      if (matches) *page.add_jobs() = std::move(job);
      position = own_position;
    }
    if (std::ssize(jobs) <= count) return page;
  }
}

std::string Jobs::SearchSoFar(const std::string& id) {
  const std::shared_ptr<Running> running = RunningOf(id);
  const std::lock_guard view(view_mutex_);
  return running ? running->search : "";
}

v1::Job Jobs::Share(const std::string& id, const v1::Grant& grant) {
  if (grant.access() < v1::ACCESS_NONE || grant.access() > v1::ACCESS_FEED)
    throw InputError("the access must be none, read or feed.");
  const std::lock_guard lock(mutex_);
  v1::Job job = store_.Get(id);
  auto& grants = *job.mutable_grants();
  if (const auto old = std::ranges::find(grants, grant.user(), &v1::Grant::user); old != grants.end())
    grants.erase(old);
  if (grant.access() != v1::ACCESS_NONE) {
    v1::Grant& added = *grants.Add();
    added.set_user(grant.user());
    added.set_access(grant.access());
  }
  Save(job);
  spdlog::info("job {}: the access of {} is now {}", id, grant.user(), EnumWord(grant.access()));
  return Current(job);
}

v1::Job Jobs::Cancel(const std::string& id) {
  const std::lock_guard lock(mutex_);
  v1::Job job = Get(id);
  if (HasEnded(job)) return job;
  const std::shared_ptr<Running> running = RunningOf(id);
  Leave(job, v1::JOB_STATE_CANCELLED);
  if (running) running->abort();
  return job;
}

void Jobs::Delete(const std::string& id) {
  const std::lock_guard lock(mutex_);
  const v1::Job job = store_.Get(id);
  if (!HasEnded(job) && job.state() != v1::JOB_STATE_WAITING)
    throw ServiceError(ServiceError::Kind::kWrongState,
                       fmt::format("job {} is {}. Cancel it first.", id, EnumWord(job.state())));
  store_.Remove(id);
  signal_.Notify(id);
  spdlog::info("job {}: deleted", id);
}

v1::Result Jobs::GetResult(const std::string& id) {
  const v1::Job job = store_.Get(id);
  if (!HasResult(job))
    throw ServiceError(ServiceError::Kind::kWrongState,
                       fmt::format("job {} has no result: its state is {}.", id, EnumWord(job.state())));
  return store_.Result(id);
}

std::unique_ptr<ChunkReader> Jobs::ReadOutput(const std::string& id) {
  const v1::Job job = Get(id);
  if (!HasResult(job))
    throw ServiceError(ServiceError::Kind::kWrongState,
                       fmt::format("job {} has no output: its state is {}.", id, EnumWord(job.state())));
  if (!job.has_output()) return nullptr;
  return std::make_unique<ChunkReader>(store_.StreamPath(id, job.streams_size()), PositionOf(job.output()));
}

uint64_t Jobs::AwaitChange(const std::string& id, uint64_t seen) {
  seen = signal_.Await(id, seen);
  if (stopping_) throw ServiceError(ServiceError::Kind::kStopping, "the daemon is stopping.");
  return seen;
}

void Jobs::Freeze(const std::filesystem::path& copy) {
  const std::lock_guard lock(mutex_);
  folder_.Freeze(copy);
}

std::string Jobs::Metrics() {
  std::string text;
  const auto head = [&](const char* name, const char* type, const char* help) {
    text += fmt::format("# HELP matident_{0} {1}\n# TYPE matident_{0} {2}\n", name, help, type);
  };
  const auto single = [&](const char* name, const char* type, const char* help, auto value) {
    head(name, type, help);
    text += fmt::format("matident_{} {}\n", name, value);
  };
  auto census = store_.Census();
  double stored = 0;
  head("jobs", "gauge", "Jobs by their state. A live job that has a worker counts as running.");
  for (int number = v1::JOB_STATE_WAITING; number <= v1::JobState_MAX; ++number) {
    const auto state = static_cast<v1::JobState>(number);
    text += fmt::format("matident_jobs{{state=\"{}\"}} {}\n", EnumWord(state), census[state].first);
    stored += census[state].second;
  }
  single("slots", "gauge", "Jobs that may run at the same time.", limits_.slots);
  single("stored_bytes", "gauge", "Of all data, output and checkpoints.", stored);
  single("free_bytes", "gauge", "On the disk of the state folder.",
         std::filesystem::space(folder_.path()).available);
  single("received_bytes_total", "counter", "Of uploaded chunks.", received_bytes_.load());
  single("attempts_total", "counter", "Workers that were started.", attempts_.load());
  single("crashes_total", "counter", "Workers that ended without an outcome.", crashes_.load());
  return text;
}

}  // namespace matident
