// The commands that feed a job's streams, end them, or have their data back.
#include "client/cli/documents.h"
#include "client/cli/submission.h"
#include "client/job/job_inputs.h"
#include "client/readers/files.h"
#include "client/remote/download.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/process/temporary_folder.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

void TellUser(const std::string& message) { fmt::print(stderr, "{}\n", Printable(message)); }

// The job's owner may be anyone, so a name from the job reaches only into the folder that this user has named
// or is in.
void RequireOwnFolder(const std::string& name, const Arguments& arguments, const char* remedy) {
  const fs::path path = ResolvePath({}, name);
  const auto leaves_or_hides = [](const fs::path& part) {
    return part != "." && part.string().starts_with('.');
  };
  const bool inside = path.is_absolute() ? !arguments.data_dir.empty() && LiesWithin(path, arguments.data_dir)
                                         : std::ranges::none_of(path, leaves_or_hides);
  if (inside && name != "-") return;
  throw InputError(
      fmt::format("the job names {}, which is hidden or lies outside {}. If you mean to send it, {}.",
                  Quoted(name), arguments.data_dir.empty() ? "this folder" : "--data-dir", remedy));
}

void ChooseFiles(v1::DataSource& source, const Arguments& arguments) {
  if (arguments.file.empty()) {
    RequireOwnFolder(source.has_frames() ? source.frames() : source.table(), arguments,
                     "name it yourself after the data's name");
    for (const std::string& name : source.append()) RequireOwnFolder(name, arguments, "push it yourself");
  } else {
    source.has_frames() ? source.set_frames(arguments.file) : source.set_table(arguments.file);
    source.clear_append();
  }
  if (!arguments.times.empty()) source.set_times(arguments.times);
  if (arguments.times.empty() && source.has_times())
    RequireOwnFolder(source.times(), arguments, "name it with --times");
  if (!source.reference().empty())
    RequireOwnFolder(source.reference(), arguments, "name its folder with --data-dir");
}

}  // namespace

int PushCommand(const Arguments& arguments) {
  v1::JobSpec spec = Connection(ServerOf(arguments)).GetJobSpec(arguments.subject);
  const StreamInfo stream = FindData(spec, arguments.channel);
  v1::DataSource& source = spec.mutable_experiments(stream.experiment)->mutable_data()->at(stream.data_key);
  if (!arguments.times.empty() && source.has_table())
    throw InputError("--times is for frames, but " + Quoted(stream.name) + " is a table.");
  if (arguments.file == "-" && source.has_frames())
    throw InputError("frames are files. Name their pattern; only --times can be standard input.");
  ChooseFiles(source, arguments);
  const SourceReader reader = ReaderOf(spec, stream, arguments.data_dir, std::make_shared<ClockOrigin>());
  if (arguments.file.empty())
    TellUser(fmt::format("Sending {}, as the job names it.", reader.path().string()));
  CatchInterrupts();
  ProgressLine line;
  FeedJob(ServerOf(arguments), arguments.subject, UnitSystem(spec.units()), {{stream.name, reader}},
          LiveOptionsOf(arguments, line));
  return 0;
}

int SealCommand(const Arguments& arguments) {
  Connection connection(ServerOf(arguments));
  const v1::Job job = connection.GetJob(arguments.subject);
  std::vector<std::string> streams;
  for (const std::string& name : arguments.files)
    streams.push_back(FindData(connection.GetJobSpec(job.id()), name).name);
  for (const v1::Stream& stream : job.streams()) {
    if (!arguments.files.empty() || stream.sealed()) continue;
    if (stream.kind() == v1::STREAM_KIND_FILE)
      throw InputError(fmt::format("the {} of job {} has not arrived whole. Submit the job again.",
                                   Printable(stream.name()), job.id()));
    streams.push_back(stream.name());
  }
  if (streams.empty()) Print(fmt::format("Job {} has no open stream.\n", job.id()));
  for (const std::string& stream : streams) {
    SealStream(ServerOf(arguments), job.id(), stream, TellUser);
    Print(fmt::format("Sealed {}.\n", Printable(stream)));
  }
  return 0;
}

int DownloadCommand(const Arguments& arguments) {
  RequireEmptyFolder(arguments.output, "Downloaded files must not replace others");
  Connection connection(ServerOf(arguments));
  DownloadJob(connection, arguments.subject, arguments.output, TellUser);
  Print(fmt::format("Wrote the job and its data. Fit them with: matident run {}\n",
                    Printable((fs::path(arguments.output) / "job.yaml").string())));
  return 0;
}

int RefitCommand(const Arguments& arguments) {
  if (!arguments.data_dir.empty() || arguments.follow)
    throw InputError(
        "refit takes the stored data, so --data-dir and --follow have no place. Use 'matident download', and "
        "'run'.");
  CheckOutputs(arguments);
  const TemporaryFolder folder;
  Connection connection(ServerOf(arguments));
  DownloadJob(connection, arguments.subject, folder.path(), TellUser);
  Arguments stored = arguments;
  stored.subject = (folder.path() / "job.yaml").string();
  Submission submission(stored, false);
  return submission.Then([&] { return PrintOutcome(submission.connection(), submission.Await(), stored); });
}

}  // namespace matident
