#include "client/identify/trials.h"

#include <algorithm>

#include "client/remote/upload.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/validate.h"
#include "core/job/state.h"

namespace matident {

bool Trial::Warns(const std::string& code) const {
  return result && std::ranges::count(result->warnings(), code, &v1::Warning::code) > 0;
}

bool HasStreamsOf(const v1::JobSpec& read, const v1::JobSpec& wanted) {
  const std::vector<StreamInfo> streams = StreamsOf(read);
  return std::ranges::all_of(StreamsOf(wanted), [&](const StreamInfo& stream) {
    return std::ranges::count(streams, stream.name, &StreamInfo::name) > 0;
  });
}

void DaemonTrials::Submit(Trial& trial) {
  ValidateJob(trial.spec);
  const auto source = std::ranges::find_if(
      uploads_, [&](const Upload& upload) { return HasStreamsOf(upload.inputs.spec(), trial.spec); });
  if (source != uploads_.end()) {
    trial.job = connection_.CreateJob(source->inputs.Completed(trial.spec), false, source->job_id);
    if (std::ranges::all_of(trial.job.streams(), &v1::Stream::sealed)) return;
    // An older daemon copies nothing.
    return UploadInputs(connection_, trial.job.id(), JobInputs(trial.spec, folder_), [](size_t) {});
  }
  JobInputs inputs(trial.spec, folder_);
  trial.job = connection_.CreateJob(inputs.Completed(trial.spec));
  UploadInputs(connection_, trial.job.id(), inputs, [](size_t) {});
  uploads_.push_back({trial.job.id(), std::move(inputs)});
}

void DaemonTrials::Collect(Trial& trial) {
  trial.job = connection_.Watch(trial.job.id(), [](const v1::Job&) {});
  if (HasResult(trial.job)) {
    trial.result = connection_.GetResult(trial.job.id());
  } else {
    trial.refusal = trial.job.has_failure() ? trial.job.failure().message() : "its job was cancelled.";
  }
}

void DaemonTrials::Run(std::span<Trial> trials) {
  for (Trial& trial : trials) {
    if (!trial.refusal.empty()) continue;
    tell_("fitting " + trial.form.Label());
    try {
      Submit(trial);
    } catch (const InputError& error) {
      trial.refusal = (error.key().empty() ? "" : error.key() + ": ") + error.what();
    }
    if (!trial.job.id().empty()) running_.insert(trial.job.id());
  }
  for (Trial& trial : trials) {
    if (!trial.refusal.empty()) continue;
    Collect(trial);
    running_.erase(trial.job.id());
  }
}

}  // namespace matident
