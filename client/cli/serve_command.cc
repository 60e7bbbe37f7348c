// matident serve
#include <thread>

#include "client/cli/session.h"
#include "client/job/stream_files.h"
#include "client/platform.h"
#include "core/process/temporary_folder.h"

namespace matident {
namespace {

// Through a file, since other users can read the arguments of a program, and the address has the token.
void OpenBrowser(const std::string& address, const std::filesystem::path& folder) {
  const std::filesystem::path page = folder / "open.html";
  WriteWholeFile(page,
                 fmt::format(R"(<!doctype html><meta http-equiv="refresh" content="0;url={}">)", address));
  // It may last as long as the browser does.
  std::thread([page, log = folder / "log"] { RunProgram({"xdg-open", page}, log); }).detach();
}

}  // namespace

int ServeCommand(const Arguments& arguments) {
  std::vector<std::string> flags = {"--http", fmt::format("127.0.0.1:{}", arguments.port)};
  if (!arguments.state_dir.empty()) flags.insert(flags.end(), {"--state-dir", arguments.state_dir});
  CatchInterrupts();
  const PrivateDaemon daemon(flags);
  const std::string address = daemon.AwaitAddress();
  Print(fmt::format("The page is at {}\nCtrl-C ends it. Its jobs are kept for the next time.\n", address));
  const TemporaryFolder folder;
  if (!arguments.no_browser) OpenBrowser(address, folder.path());
  while (InterruptCount() == 0) {
    if (daemon.Ends()) throw std::runtime_error("the daemon has stopped.");
  }
  return 0;
}

}  // namespace matident
