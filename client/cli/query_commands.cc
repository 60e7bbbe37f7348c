// The commands that send no data.
#include <algorithm>
#include <climits>

#include "client/cli/documents.h"
#include "client/cli/render.h"
#include "client/cli/session.h"
#include "client/job/json.h"
#include "client/platform.h"
#include "core/base/error.h"
#include "core/job/methods/method.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

// Prints the status once the wanted precision is reached, or the job has ended short of it.
int AwaitPrecision(Connection& connection, const Arguments& arguments) {
  struct Reached {
    v1::Job job;
  };
  const v1::JobSpec spec = connection.GetJobSpec(arguments.subject);
  if (!MethodFor(spec.method()).sequential ||
      std::ranges::none_of(spec.parameters(), [](const auto& entry) { return entry.second.has_precision(); }))
    throw InputError(
        "--precision needs a job with 'method: recursive', in which a parameter has a 'precision'.");
  v1::Job job;
  try {
    job = connection.Watch(arguments.subject, [](const v1::Job& now) {
      if (now.progress().precision_reached()) throw Reached{now};
    });
  } catch (const Reached& reached) {
    job = reached.job;
  }
  if (!job.progress().precision_reached()) RequireResult(job);
  Print(arguments.json ? ToJson(job) : RenderStatus(job));
  return job.progress().precision_reached() ? 0 : kExitNotConverged;
}

int AwaitOutcome(const Arguments& arguments, std::FILE* progress_output) {
  CheckOutputs(arguments);
  CatchInterrupts();
  Connection connection(ServerOf(arguments), [] { return InterruptCount() > 0; });
  try {
    if (arguments.until_precise) return AwaitPrecision(connection, arguments);
    const v1::Job job = [&] {
      ProgressLine line(progress_output);
      return FollowJob(connection, arguments.subject, line);
    }();
    return PrintOutcome(connection, job, arguments);
  } catch (const Interrupted&) {
    throw std::runtime_error(
        fmt::format("stopped waiting. The job goes on; 'matident cancel {}' ends it.", arguments.subject));
  }
}

}  // namespace

int WaitCommand(const Arguments& arguments) { return AwaitOutcome(arguments, stderr); }
int WatchCommand(const Arguments& arguments) { return AwaitOutcome(arguments, stdout); }

int StatusCommand(const Arguments& arguments) {
  const v1::Job job = Connection(ServerOf(arguments)).GetJob(arguments.subject);
  Print(arguments.json ? ToJson(job) : RenderStatus(job));
  return 0;
}

int ResultCommand(const Arguments& arguments) {
  Connection connection(ServerOf(arguments));
  return PrintOutcome(connection, connection.GetJob(arguments.subject), arguments);
}

int ListCommand(const Arguments& arguments) {
  Connection connection(ServerOf(arguments));
  v1::ListJobsResponse all;
  const auto wanted = [&] { return arguments.limit == 0 ? UINT_MAX : arguments.limit - all.jobs_size(); };
  do {
    const v1::ListJobsResponse page = connection.ListJobs(wanted(), all.next_page_token());
    all.mutable_jobs()->MergeFrom(page.jobs());
    all.set_next_page_token(page.next_page_token());
  } while (!all.next_page_token().empty() && wanted() > 0);
  Print(arguments.json ? ToJson(all) : RenderList(all));
  return 0;
}

int CancelCommand(const Arguments& arguments) {
  const v1::Job job = Connection(ServerOf(arguments)).CancelJob(arguments.subject);
  Print(job.state() == v1::JOB_STATE_CANCELLED
            ? fmt::format("Job {} is cancelled.\n", job.id())
            : fmt::format("Job {} had already ended ({}).\n", job.id(), EnumWord(job.state())));
  return 0;
}

int DeleteCommand(const Arguments& arguments) {
  Connection(ServerOf(arguments)).DeleteJob(arguments.subject);
  Print(fmt::format("Job {} is deleted.\n", arguments.subject));
  return 0;
}

}  // namespace matident
