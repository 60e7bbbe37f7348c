#include "server/service/job_calls.h"

#include <google/protobuf/util/message_differencer.h>

#include "client/job/job_file.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/validate.h"
#include "server/service/documents.h"

namespace matident {
namespace {

// Streams that a client has read cannot be read in another way.
void RequireSameReading(const v1::JobSpec& stored, const v1::JobSpec& wanted) {
  const std::vector<StreamInfo> streams = StreamsOf(stored);
  for (const StreamInfo& stream : StreamsOf(wanted)) {
    const auto before = std::ranges::find(streams, stream.name, &StreamInfo::name);
    const auto source_in = [](const v1::JobSpec& spec, const StreamInfo& info) {
      v1::DataSource source;
      if (!info.data_key.empty()) source = spec.experiments(info.experiment).data().at(info.data_key);
      source.clear_clock_offset();
      return source;
    };
    const bool is_same = before != streams.end() && before->path == stream.path &&
                         google::protobuf::util::MessageDifferencer::Equals(source_in(stored, *before),
                                                                            source_in(wanted, stream));
    if (!is_same)
      RefuseKey(stream.key,
                "the daemon has this data as it was read, and not its files. Keep it as it was, or send the "
                "files.");
  }
}

JobFile JobFileOf(const v1::CreateJobRequest& request, const std::optional<v1::JobSpec>& stored) {
  if (request.has_spec() && !request.job_file().empty())
    throw InputError("give 'spec' or 'job_file', not both.");
  if (request.job_file().empty()) return JobFile(request.has_spec() || !stored ? request.spec() : *stored);
  JobFile file(request.job_file(), "the job");
  if (!stored || stored->raw()) file.Set("raw", "true", "the job");
  return file;
}

}  // namespace

v1::Job JobCalls::Permitted(const User& user, const std::string& id, Right right) {
  v1::Job job = jobs_.Get(id);
  RequireRight(user, job, right);
  return job;
}

// Who may feed a job its data may not give it code, which any raw file could be.
v1::Job JobCalls::PermittedToFeed(const User& user, const std::string& id, const std::string& stream) {
  v1::Job job = Permitted(user, id, Right::kFeed);
  const bool is_guest = job.owner() != user.name;
  if (stream == kRoutineStream ||
      (is_guest && stream == kRawStream && !jobs_.GetSpec(id).model().material().umat().empty()))
    RequireRight(user, job, Right::kOwn);
  return job;
}

v1::Job JobCalls::Create(const User& user, const v1::CreateJobRequest& request) {
  std::optional<v1::Job> source;
  std::optional<v1::JobSpec> stored;
  if (!request.data_of().empty()) {
    source = Permitted(user, request.data_of(), Right::kRead);
    stored = jobs_.GetSpec(source->id());
  }
  JobFile file = JobFileOf(request, stored);
  for (const std::string& setting : request.settings()) file.Apply(setting, "the setting");
  file.NoteGuesses();
  const v1::JobSpec& spec = file.spec();
  if (stored && spec.raw() && !(stored->raw() && HasAllData(*source)))
    throw ServiceError(ServiceError::Kind::kWrongState,
                       fmt::format("job {} has no finished raw files to read again.", source->id()));
  try {
    if (stored && !spec.raw() && !request.has_spec()) {
      ValidateJob(spec);
      RequireSameReading(*stored, spec);
    }
    const v1::Job job = jobs_.Create(user.name, spec, request.request_id(), request.previews());
    return source ? jobs_.CopyStreams(*source, job) : job;
  } catch (const InputError& error) {
    if (request.job_file().empty()) throw;
    throw InputError(file.Explain(error.key(), error.what()));
  }
}

v1::Job JobCalls::Cancel(const User& user, const std::string& id) {
  return jobs_.Cancel(Permitted(user, id, Right::kOwn).id());
}

void JobCalls::Delete(const User& user, const std::string& id) {
  jobs_.Delete(Permitted(user, id, Right::kOwn).id());
}

v1::Job JobCalls::Share(const User& user, const std::string& id, const v1::Grant& grant) {
  Permitted(user, id, Right::kOwn);
  if (!users_.Exists(grant.user()))
    throw InputError("there is no user " + Quoted(grant.user()) +
                     ". The daemon's administrator can add one.");
  return jobs_.Share(id, grant);
}

v1::Document JobCalls::Export(const User& user, const v1::ExportRequest& request) {
  const auto call = Count(user);
  return DocumentOf(jobs_, Permitted(user, request.job_id(), Right::kRead), request);
}

}  // namespace matident
