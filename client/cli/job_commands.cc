// The commands that send a job.
#include "client/cli/documents.h"
#include "client/cli/output_folder.h"
#include "client/cli/submission.h"
#include "client/readers/files.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

namespace fs = std::filesystem;

int RunCommand(const Arguments& arguments) {
  Submission submission(arguments, true);
  return submission.Then([&] {
    const v1::Job job = submission.Await();
    return PrintOutcome(submission.connection(), job, arguments);
  });
}

int PlanCommand(const Arguments& arguments) {
  Submission submission(arguments, true);
  return submission.Then([&] {
    const v1::Job job = submission.Await();
    const int status = PrintOutcome(submission.connection(), job, arguments);
    submission.Withdraw();
    return status;
  });
}

int SubmitCommand(const Arguments& arguments) {
  Submission submission(arguments, false);
  return submission.Then([&] {
    Print(submission.id() + "\n");
    ProgressLine line;
    submission.FeedLiveData(LiveOptionsOf(arguments, line));
    return 0;
  });
}

int SimulateCommand(const Arguments& arguments) {
  const fs::path output(arguments.output);
  RequireEmptyFolder(arguments.output, "Simulated files must not replace measured ones");
  Submission submission(arguments, true);
  return submission.Then([&] {
    RequireResult(submission.Await());
    OutputFolder folder(arguments.output);
    folder.Fetch(submission.connection(), submission.id());
    for (const StreamInfo& stream : StreamsOf(submission.spec())) {
      if (stream.data_key.empty())
        folder.Add(stream.path, ReadFileBytes(ResolvePath(submission.folder(), stream.path)));
    }
    submission.Withdraw();
    Print(fmt::format("Wrote {0} {1} to {2}. Fit {3} with --data-dir {2}{4}.\n", folder.count(),
                      folder.count() == 1 ? "file" : "files", Printable(arguments.output),
                      folder.count() == 1 ? "it" : "them",
                      fs::exists(output / "fields-1.pvd") ? ", or open fields-1.pvd in ParaView" : ""));
    return 0;
  });
}

}  // namespace matident
