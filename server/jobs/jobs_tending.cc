// The part of Jobs that acts as time passes.
#include <spdlog/spdlog.h>

#include <algorithm>
#include <ctime>

#include "server/jobs/jobs.h"

namespace matident {
namespace {

constexpr double kSecondsPerDay = 86400;

double SecondsWithoutData(const v1::Job& job) {
  return static_cast<double>(std::time(nullptr) - job.data_time().seconds());
}

}  // namespace

void Jobs::Tend(double seconds) {
  const std::lock_guard lock(mutex_);
  for (const auto& running : AllRunning()) {
    TendHeartbeat(*running, seconds);
    TendClock(*running, seconds);
  }
  ParkSilentJobs();
  ExpireWaitingJobs(seconds);
  if (seconds_up_ >= next_sweep_) {
    next_sweep_ = seconds_up_ + kSecondsPerDay / 24;
    for (const std::string& id :
         store_.LooksEndedBefore(std::time(nullptr) - static_cast<int64_t>(kSecondsPerDay)))
      store_.Remove(id);
  }
  if (limits_.keep_days == 0) return;
  for (const std::string& id :
       store_.EndedBefore(std::time(nullptr) - static_cast<int64_t>(kSecondsPerDay * limits_.keep_days))) {
    store_.Remove(id);
    spdlog::info("job {}: deleted after {:g} days", id, limits_.keep_days);
  }
}

// The seconds are counted, and not read from a clock, so that a daemon that was paused itself blames no
// worker.
void Jobs::TendHeartbeat(Running& running, double seconds) {
  // Loading the libraries from a slow disk takes its time.
  constexpr double kPatienceAtStart = 2;
  {
    const std::lock_guard view(view_mutex_);
    for (double& unheard : running.unheard) unheard = running.waits_for.empty() ? unheard + seconds : 0;
    if (std::ranges::max(running.unheard) <= (running.connected ? 1 : kPatienceAtStart) * limits_.heartbeat)
      return;
  }
  running.hung = true;
  running.abort();
}

void Jobs::TendClock(Running& running, double seconds) {
  if (!running.connected) return;
  v1::Job job = Get(running.job_id);
  // A test may last as long as it likes.
  if (!HasAllData(job)) return;
  running.seconds += seconds;
  if (job.seconds() + running.seconds <= 3600 * limits_.hours) return;
  Fail(job, fmt::format("it has run for {:g} hours, which is the daemon's --max-hours. Start it again from "
                        "its last estimates.",
                        limits_.hours));
}

// A silent job still has its worker, and that its memory. So each user keeps only some, and none for long.
// New data queues such a job again, and it goes on from its checkpoint.
void Jobs::ParkSilentJobs() {
  constexpr size_t kMostOfUser = 32;
  constexpr double kLongestSilence = 1800;
  std::map<std::string, std::vector<std::pair<double, std::shared_ptr<Running>>>> silent;
  for (const auto& running : AllRunning()) {
    if (IsSilent(*running) && !running->parked)
      silent[running->owner].emplace_back(SecondsWithoutData(store_.Get(running->job_id)), running);
  }
  for (auto& [owner, jobs] : silent) {
    std::ranges::sort(jobs);
    for (size_t k = 0; k < jobs.size(); ++k) {
      if (k < kMostOfUser && (jobs[k].first < kLongestSilence || !limits_.checkpoints)) continue;
      jobs[k].second->parked = true;
      jobs[k].second->abort();
    }
  }
}

void Jobs::ExpireWaitingJobs(double seconds) {
  const double limit = kSecondsPerDay * limits_.wait_days;
  seconds_up_ += seconds;
  // After a long outage, the feeders get a day to come back.
  if (limit == 0 || seconds_up_ < std::max(std::min(limit, kSecondsPerDay), next_expiry_)) return;
  next_expiry_ = seconds_up_ + std::min(limit / 10, 600.0);
  for (const v1::JobState state : {v1::JOB_STATE_WAITING, v1::JOB_STATE_RUNNING}) {
    for (const std::string& id : store_.InState(state)) {
      v1::Job job = Get(id);
      if (HasAllData(job) || SecondsWithoutData(job) < limit) continue;
      Fail(job, fmt::format("no data has come for {:g} days, which is the daemon's --max-wait-days. "
                            "'matident refit {}' fits what it has.",
                            limits_.wait_days, id));
    }
  }
}

}  // namespace matident
