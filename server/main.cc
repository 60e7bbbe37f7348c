// matidentd
#include <poll.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <optional>
#include <thread>

#include "core/base/error.h"
#include "proto/transport.h"
#include "server/daemon.h"
#include "version.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

fs::path DefaultStateFolder() {
  if (const char* state = std::getenv("XDG_STATE_HOME"); state != nullptr && *state != 0)
    return fs::path(state) / "matident";
  const char* home = std::getenv("HOME");
  if (home == nullptr) throw InputError("there is no home folder to keep the jobs in. Give --state-dir.");
  return fs::path(home) / ".local/state/matident";
}

fs::path DefaultWorker() {
  const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      fs::exists(folder / "matident-worker-avx2"))
    return folder / "matident-worker-avx2";
#endif
  return folder / "matident-worker";
}

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::error_code error;
    const fs::path parent = fs::temp_directory_path(error);
    // The socket inside it must fit into about a hundred bytes.
    std::string pattern = (error || parent.native().size() > 70 ? "/tmp" : parent) / "matident-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), "cannot create " + pattern);
    path_ = fs::absolute(pattern);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

void Serve(DaemonOptions options, bool is_private) {
  // Blocked before any thread starts, so that they arrive only here.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&stop_signals, signal);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::array<pollfd, 2> reasons = {
      {{signalfd(-1, &stop_signals, SFD_CLOEXEC), POLLIN}, {is_private ? STDIN_FILENO : -1, POLLIN}}};

  std::optional<TemporaryFolder> temporary;
  if (is_private) {
    options.state_folder = temporary.emplace().path();
    options.listen = "unix:" + (options.state_folder / "socket").string();
    options.slots = 1;

  } else if (options.state_folder.empty()) {
    options.state_folder = DefaultStateFolder();
  }

  const Daemon daemon(options);
  spdlog::info("matidentd {} listens on {}, keeps its jobs in {}, and has {} worker slot(s)", kVersion,
               daemon.address(), options.state_folder.string(), options.slots);
  if (is_private) dprintf(STDOUT_FILENO, "%s\n", daemon.address().c_str());
  while (poll(reasons.data(), reasons.size(), -1) < 0 && errno == EINTR) {
  }
  spdlog::info("stopping; running jobs will start again with the daemon");
}

int Main(int argc, char** argv) {
  const unsigned cores = std::max(std::thread::hardware_concurrency(), 1U);
  DaemonOptions options{.listen = kDefaultAddress,
                        .worker_program = DefaultWorker(),
                        .slots = cores,
                        .max_ranks = std::max(cores, 8U)};
  std::string level = "info";
  bool is_private = false;

  CLI::App app("The matident daemon keeps jobs and their data, and runs them on workers.", "matidentd");
  app.set_version_flag("--version", kVersion);
  app.add_option("--listen", options.listen, "host:port or unix:PATH")
      ->type_name("ADDRESS")
      ->capture_default_str();
  app.add_option("--state-dir", options.state_folder, "Where jobs are kept [~/.local/state/matident]")
      ->type_name("DIR");
  app.add_option("--slots", options.slots, "Jobs that run at the same time")
      ->check(CLI::Range(1, 4096))
      ->capture_default_str();
  app.add_option("--max-ranks", options.max_ranks, "The most MPI ranks for one job")
      ->check(CLI::Range(1, 65536))
      ->capture_default_str();
  app.add_option("--worker", options.worker_program, "The worker program [beside matidentd]")
      ->type_name("PATH");
  app.add_option("--log-level", level)
      ->check(CLI::IsMember({"info", "warning", "error"}))
      ->capture_default_str();
  // For `matident run`: a temporary folder and socket. Prints the address, and ends when standard input does.
  app.add_flag("--private", is_private)->group("")->excludes("--listen", "--state-dir");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }

  spdlog::set_default_logger(spdlog::stderr_color_mt("matidentd"));
  spdlog::set_pattern("%Y-%m-%d %H:%M:%S.%e %^%l%$ %v");
  spdlog::set_level(is_private ? spdlog::level::err : spdlog::level::from_str(level));
  Serve(options, is_private);
  return 0;
}

}  // namespace
}  // namespace matident

int main(int argc, char** argv) {
  try {
    return matident::Main(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "matidentd: %s\n", error.what());
    return dynamic_cast<const matident::InputError*>(&error) != nullptr ? 2 : 1;
  }
}
