#include "client/cli/session.h"

#include "client/cli/documents.h"
#include "client/cli/render.h"
#include "client/job/json.h"
#include "client/remote/profile.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "core/job/state.h"

namespace matident {

void ApplyFlags(const Arguments& arguments, JobFile& file) {
  for (const std::string& setting : arguments.settings) file.Apply(setting, "--set");
  if (file.spec().raw() || file.spec().has_identify())
    throw InputError(file.Explain(file.spec().raw() ? "raw" : "identify",
                                  "this key is for clients that cannot read files. Remove it."));
  if (arguments.simulates && !file.spec().has_simulation()) file.Set("simulation", "{}", "simulate");
  if (!arguments.simulates && file.spec().has_simulation())
    throw InputError(file.Explain("simulation", "this key is for 'matident simulate'."));
  if (arguments.plans) file.Set("simulation.plan", "true", "plan");
  const bool stated = arguments.noise == "stated";
  if (stated) file.Set("simulation.stated_noise", "true", "--noise");
  for (const auto& [key, value] : {std::pair<std::string, std::string>{"method", arguments.method},
                                   {"ranks", arguments.ranks},
                                   {"simulation.noise", stated ? "" : arguments.noise},
                                   {"simulation.seed", arguments.seed},
                                   {"simulation.samples", arguments.samples},
                                   {"simulation.until", arguments.until}}) {
    if (!value.empty()) file.Set(key, value, "--" + key.substr(key.find('.') + 1));
  }
}

JobFile LoadJob(const Arguments& arguments) {
  JobFile file = JobFile::Read(arguments.subject);
  ApplyFlags(arguments, file);
  file.NoteGuesses();
  return file;
}

std::filesystem::path DataFolder(const Arguments& arguments) {
  return arguments.data_dir.empty() ? std::filesystem::path(arguments.subject).parent_path()
                                    : std::filesystem::path(arguments.data_dir);
}

Endpoint ServerOf(const Arguments& arguments) { return ChooseEndpoint(arguments.profile, arguments.server); }

Detail DetailOf(const Arguments& arguments) { return arguments.verbose ? Detail::kFull : Detail::kBrief; }

void Print(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) == EOF || std::fflush(stdout) == EOF)
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
}

v1::Job FollowJob(Connection& connection, const std::string& id, ProgressLine& line) {
  return connection.Watch(id, [&](const v1::Job& job) {
    if (!HasEnded(job)) line.Show(RenderProgress(job, line.on_terminal()));
  });
}

void RequireResult(const v1::Job& job) {
  if (job.failure().bad_input()) throw InputError(job.failure().message(), job.failure().key());
  if (job.state() == v1::JOB_STATE_FAILED)
    throw std::runtime_error(fmt::format("job {} failed: {}", job.id(), job.failure().message()));
  if (job.state() == v1::JOB_STATE_CANCELLED)
    throw std::runtime_error(fmt::format("job {} was cancelled.", job.id()));
  if (!HasResult(job))
    throw std::runtime_error(fmt::format("job {0} is still {1}. 'matident wait {0}' waits for its result.",
                                         job.id(), EnumWord(job.state())));
}

int PrintOutcome(Connection& connection, const v1::Job& job, const Arguments& arguments) {
  if (!HasResult(job)) WriteDocuments(connection, job, arguments);
  RequireResult(job);
  const v1::Result result = connection.GetResult(job.id());
  Print(arguments.json ? ToJson(result) : RenderResult(result, DetailOf(arguments)));
  WriteDocuments(connection, job, arguments);
  return result.converged() ? 0 : kExitNotConverged;
}

}  // namespace matident
