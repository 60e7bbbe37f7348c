#include "client/cli/commands.h"

#include <optional>

#include "client/cli/platform.h"
#include "client/cli/progress_line.h"
#include "client/cli/render.h"
#include "client/job_file.h"
#include "client/json.h"
#include "client/upload.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/names.h"
#include "core/job/state.h"
#include "proto/transport.h"

namespace matident {
namespace {

std::string ServerOf(const Arguments& arguments) {
  return arguments.server.empty() ? kDefaultAddress : arguments.server;
}

void Print(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) == EOF || std::fflush(stdout) == EOF)
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
}

JobFile LoadJob(const Arguments& arguments) {
  JobFile file = JobFile::Read(arguments.subject);
  for (const std::string& setting : arguments.settings) {
    const size_t equals = setting.find('=');
    if (equals == std::string::npos)
      throw InputError("--set " + Printable(setting) + ": write PATH=VALUE, as in parameters.E.start=2000.");
    file.Set(Printable(setting.substr(0, equals)), setting.substr(equals + 1), "--set");
  }
  if (!arguments.method.empty()) file.Set("method", arguments.method, "--method");
  if (!arguments.ranks.empty()) file.Set("ranks", arguments.ranks, "--ranks");
  return file;
}

// Runs `work` on the job and its files, and puts the job file's place into the errors about its keys.
int WithJob(const Arguments& arguments, const std::function<int(const JobInputs&)>& work) {
  const JobFile file = LoadJob(arguments);
  const std::filesystem::path path(arguments.subject);
  try {
    return work(JobInputs(file.spec(), arguments.data_dir.empty()
                                           ? path.parent_path()
                                           : std::filesystem::path(arguments.data_dir)));
  } catch (const InputError& error) {
    throw InputError(file.Explain(error.key(), error.what()));
  }
}

// A job whose data did not all arrive could never start, so it is taken back.
std::string Submit(Connection& connection, const JobInputs& inputs, std::atomic<bool>& interrupt) {
  std::string id = connection.CreateJob(inputs.spec()).id();
  try {
    ProgressLine line;
    UploadInputs(connection, id, inputs, [&](size_t bytes) {
      line.ShowOnTerminal(fmt::format("sent {:.1f} MB", static_cast<double>(bytes) / 1e6));
    });
  } catch (const std::exception&) {
    interrupt = false;
    connection.DisableRetries();
    try {
      connection.CancelJob(id);
      connection.DeleteJob(id);
    } catch (const std::exception&) {
      fmt::print(
          stderr,
          "matident: the unfinished job {0} is still on the daemon. Remove it with 'matident delete {0}'.\n",
          id);
    }
    throw;
  }
  return id;
}

v1::Job Follow(Connection& connection, const std::string& id) {
  ProgressLine line;
  return connection.Watch(id, [&](const v1::Job& job) {
    if (!HasEnded(job)) line.Show(RenderProgress(job));
  });
}

int PrintOutcome(Connection& connection, const v1::Job& job, bool json) {
  if (job.failure().bad_input()) throw InputError(job.failure().message(), job.failure().key());
  if (job.state() == v1::JOB_STATE_FAILED)
    throw std::runtime_error(fmt::format("job {} failed: {}", job.id(), job.failure().message()));
  if (job.state() == v1::JOB_STATE_CANCELLED)
    throw std::runtime_error(fmt::format("job {} was cancelled.", job.id()));
  if (!HasResult(job))
    throw std::runtime_error(fmt::format("job {0} is still {1}. 'matident wait {0}' waits for its result.",
                                         job.id(), EnumWord(job.state())));
  const v1::Result result = connection.GetResult(job.id());
  Print(json ? ToJson(result) : RenderResult(result));
  return result.converged() ? 0 : kExitNotConverged;
}

}  // namespace

int RunCommand(const Arguments& arguments) {
  std::atomic<bool>& interrupt = CatchInterrupts();
  std::optional<PrivateDaemon> daemon;
  if (arguments.server.empty()) daemon.emplace();
  return WithJob(arguments, [&](const JobInputs& inputs) {
    Connection connection(daemon ? daemon->AwaitAddress() : arguments.server, &interrupt);
    if (daemon) connection.DisableRetries();
    const std::string id = Submit(connection, inputs, interrupt);
    if (!daemon) fmt::print(stderr, "job {}\n", id);
    v1::Job job;
    try {
      job = Follow(connection, id);
    } catch (const Interrupted&) {
      interrupt = false;
      connection.DisableRetries();
      job = connection.CancelJob(id);
    }
    return PrintOutcome(connection, job, arguments.json);
  });
}

int SubmitCommand(const Arguments& arguments) {
  std::atomic<bool>& interrupt = CatchInterrupts();
  return WithJob(arguments, [&](const JobInputs& inputs) {
    Connection connection(ServerOf(arguments), &interrupt);
    Print(Submit(connection, inputs, interrupt) + "\n");
    return 0;
  });
}

int WaitCommand(const Arguments& arguments) {
  Connection connection(ServerOf(arguments), &CatchInterrupts());
  try {
    return PrintOutcome(connection, Follow(connection, arguments.subject), arguments.json);
  } catch (const Interrupted&) {
    throw std::runtime_error(
        fmt::format("stopped waiting. The job goes on; 'matident cancel {}' ends it.", arguments.subject));
  }
}

int StatusCommand(const Arguments& arguments) {
  const v1::Job job = Connection(ServerOf(arguments)).GetJob(arguments.subject);
  Print(arguments.json ? ToJson(job) : RenderStatus(job));
  return 0;
}

int ResultCommand(const Arguments& arguments) {
  Connection connection(ServerOf(arguments));
  return PrintOutcome(connection, connection.GetJob(arguments.subject), arguments.json);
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

int InspectCommand(const Arguments& arguments) {
  const TableSummary summary(ReadTable(arguments.subject));
  Print(arguments.json ? ToJson(summary) : RenderTableSummary(summary));
  return 0;
}

}  // namespace matident
