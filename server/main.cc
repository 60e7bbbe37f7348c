// matidentd
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <optional>
#include <thread>

#include "core/base/error.h"
#include "core/process/temporary_folder.h"
#include "proto/transport.h"
#include "server/daemon.h"
#include "server/log.h"
#include "server/setup.h"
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
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) &&
      fs::exists(folder / "matident-worker-plain"))
    return folder / "matident-worker-plain";
#endif
  return folder / "matident-worker";
}

// All that was acknowledged is on disk, so nothing is lost by not waiting for a client that has been paused.
void ExitSoon(const fs::path& temporary) {
  std::thread([temporary] {
    std::this_thread::sleep_for(std::chrono::seconds(5));
    spdlog::warn("stopping without the clients that do not answer");
    std::error_code ignored;
    if (!temporary.empty()) fs::remove_all(temporary, ignored);
    std::_Exit(0);
  }).detach();
}

void Serve(DaemonOptions options, bool is_private, double drain_seconds) {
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
    options.listen = "unix:" + (temporary.emplace(true).path() / "socket").string();
    options.health = false;
  }
  options.own_login = is_private && !options.http.empty();
  if (options.own_login) {
    if (options.state_folder.empty()) options.state_folder = DefaultStateFolder().concat("-serve");
    if (fs::exists(options.state_folder / "tls"))
      throw InputError("this state folder is set up for a lab. Start 'matidentd --http' on it.");
    options.limits.umat_users = {"local"};
  } else if (temporary) {
    options.state_folder = temporary->path();
    // Nothing outlasts it, and a crash would only come again.
    options.limits = {.slots = options.limits.slots,
                      .ranks = options.limits.ranks,
                      .crashes = 1,
                      .mesh = 1e6,
                      .job = 1e6,
                      .disk = 1e6,
                      .reserve = 0,
                      .memory = 1e6,
                      .hours = 1e6,
                      .checkpoints = false,
                      .wait_days = 0,
                      // No other job waits for its slot.
                      .heartbeat = 600,
                      .trusts_code = true};
  }

  Daemon daemon(options);
  spdlog::info("matidentd {} listens on {}, keeps its jobs in {}, and has {} worker slot(s)", kVersion,
               daemon.address(), options.state_folder.string(), options.limits.slots);
  if (is_private)
    dprintf(STDOUT_FILENO, "%s\n", (options.own_login ? daemon.page() : daemon.address()).c_str());
  while (poll(reasons.data(), reasons.size(), -1) < 0 && errno == EINTR) {
  }
  signalfd_siginfo first{};
  if (is_private || read(reasons[0].fd, &first, sizeof first) < 0)
    return ExitSoon(temporary ? temporary->path() : "");
  spdlog::info("stopping once the running jobs have a checkpoint, from which they will go on");
  // A second signal does not wait.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(drain_seconds);
  while (!daemon.Drain() && std::chrono::steady_clock::now() < deadline && poll(reasons.data(), 1, 20) == 0) {
  }
  ExitSoon({});
}

class DaemonCommandLine {
 public:
  DaemonCommandLine() {
    const unsigned cores = std::max(std::thread::hardware_concurrency(), 1U);
    options_ = {.listen = kDefaultAddress,
                .limits = {.slots = cores, .ranks = std::max(cores, 8U)},
                .workers = {.program = DefaultWorker()}};
    app_.set_version_flag("--version", kVersion);
    app_.require_subcommand(0, 1)->fallthrough();
    listen_ = app_.add_option("--listen", options_.listen, "host:port or unix:PATH")
                  ->type_name("ADDRESS")
                  ->capture_default_str();
    app_.add_option("--state-dir", options_.state_folder, "Where jobs are kept [~/.local/state/matident]")
        ->type_name("DIR");
    app_.add_flag("--insecure", options_.insecure, "Listen beyond loopback without TLS and logins");
    app_.add_option("--http", options_.http, "Serve a web page and Prometheus's /metrics at host:port")
        ->type_name("ADDRESS");
    app_.add_option("--log-level", level_)
        ->check(CLI::IsMember({"info", "warning", "error"}))
        ->capture_default_str();
    app_.add_option("--log-format", format_)->check(CLI::IsMember({"text", "json"}))->capture_default_str();
    Amount("--drain-seconds", drain_seconds_, "How long SIGTERM waits for checkpoints", 0);
    Amount("--keep-days", options_.limits.keep_days, "Delete a job so long after its end, or never for 0", 0);
    app_.add_option("--allow-umat", options_.limits.umat_users,
                    "Let this user send UMATs, which run in a sandbox. Without logins, everyone is 'local'")
        ->type_name("USER")
        ->allow_extra_args(false);
    AddLimits();
    AddWorkers();
    // For `matident run`: a temporary folder and socket. Prints the address, and ends when standard input
    // does. With --http it is for `matident serve`: it keeps its jobs, and prints the page's address.
    app_.add_flag("--private", private_)->group("");

    CLI::App& setup = *app_.add_subcommand(
        "setup", "Give the state folder TLS and logins, and write an administrator's profile.");
    setup
        .add_option("--host", setup_.hosts,
                    "A name or address by which clients reach this machine [its host name]")
        ->type_name("NAME");
    setup.add_option("--user", setup_.user, "The administrator's name")
        ->type_name("NAME")
        ->capture_default_str();
    setup.add_option("--profile", setup_.profile, "Where to write the profile [~/.config/matident/profile]")
        ->type_name("FILE");
    setup.footer("It takes --state-dir too, and --listen, which is 0.0.0.0:7461 here.");
    app_.add_subcommand("health", "Exit with 0 if the daemon of the state folder answers.");
    app_.set_config("--config", "",
                    "A file of these flags, as in slots = 4 [matidentd.conf in the state folder]");
    app_.allow_config_extras(CLI::config_extras_mode::error);
  }

  int Run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
      RefuseServingFlags();
      if (options_.state_folder.empty() && !private_) options_.state_folder = DefaultStateFolder();
      if (const fs::path settings = options_.state_folder / kSettingsFile;
          !private_ && app_.count("--config") == 0 && fs::exists(settings)) {
        app_.get_config_ptr()->default_str(settings);
        app_.parse(argc, argv);
      }
    } catch (const CLI::ConfigError& error) {
      throw InputError(
          fmt::format("the settings have a key that is no flag of 'matidentd --help': {}", error.what()));
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? 0 : 2;
    }
    StartLog(private_ || !app_.get_subcommands().empty() ? "error" : level_, format_ == "json");
    if (app_.got_subcommand("health")) return IsServing(options_.state_folder) ? 0 : 1;
    if (app_.got_subcommand("setup")) {
      setup_.state_folder = options_.state_folder;
      setup_.listen = listen_->empty() ? "0.0.0.0:7461" : options_.listen;
      std::fputs(SetUpAccess(setup_).c_str(), stdout);
      return 0;
    }
    Serve(options_, private_, drain_seconds_);
    return 0;
  }

 private:
  // `setup` and `health` serve nothing, and would lose such flags.
  void RefuseServingFlags() const {
    if (app_.get_subcommands().empty()) return;
    for (const CLI::Option* option : app_.get_options()) {
      if (option->empty() || option->check_lname("state-dir") ||
          (option == listen_ && app_.got_subcommand("setup")))
        continue;
      throw InputError(
          fmt::format("'{}' takes no {}. Give it when you start the daemon, or in the state folder's {}.",
                      app_.get_subcommands()[0]->get_name(), option->get_name(), kSettingsFile));
    }
  }

  template <typename Number>
  CLI::Option* Amount(const char* name, Number& value, const char* help, double least) {
    return app_.add_option(name, value, help)
        ->type_name("N")
        ->check(CLI::Range(least, 1e6).description(""))
        ->capture_default_str();
  }

  void AddLimits() {
    Limits& limits = options_.limits;
    for (CLI::Option* option :
         {Amount("--slots", limits.slots, "Jobs that run at the same time", 1),
          Amount("--max-ranks", limits.ranks, "MPI ranks of one job", 1),
          Amount("--max-crashes", limits.crashes, "Attempts in a row that get no further, before a job fails",
                 1),
          Amount("--max-streams", limits.streams, "Open uploads and watches; one user may have half", 1),
          Amount("--max-queue", limits.queue, "Jobs of one user that have not ended", 1),
          Amount("--max-mesh", limits.mesh, "GB of one mesh", 1e-9),
          Amount("--max-job", limits.job, "GB of one job's data, output and checkpoint", 1e-9),
          Amount("--max-disk", limits.disk, "GB of one user's jobs", 1e-9),
          Amount("--max-memory", limits.memory, "GB of memory for one job", 1e-9),
          Amount("--max-hours", limits.hours, "That one job runs after its data has ended", 1e-9),
          Amount("--max-wait-days", limits.wait_days, "That a job waits for its next data, or for ever for 0",
                 0),
          Amount("--heartbeat-seconds", limits.heartbeat,
                 "Without a sign of life, after which a worker is ended", 3),
          Amount("--reserve", limits.reserve, "GB of the disk that take no new data", 0)})
      option->group("Limits");
  }

  void AddWorkers() {
    WorkerOptions& workers = options_.workers;
    for (CLI::Option* option :
         {app_.add_option("--worker", workers.program, "The worker program [beside matidentd]")
              ->type_name("PATH"),
          Amount("--slurm-ranks", workers.slurm_ranks,
                 "Give Slurm the jobs with at least so many ranks, or none for 0", 0),
          app_.add_option("--slurm-option", workers.slurm_options,
                          "For sbatch, as in --slurm-option=--partition=long")
              ->type_name("OPTION"),
          app_.add_option("--slurm-script", workers.slurm_script,
                          "A batch script in place of the built-in one")
              ->check(CLI::ExistingFile),
          app_.add_option("--slurm-daemon", workers.remote.address,
                          "This daemon as the nodes reach it [its host name and port]")
              ->type_name("ADDRESS")})
      option->group("Workers");
  }

  CLI::App app_{"The matident daemon keeps jobs and their data, and runs them on workers.", "matidentd"};
  CLI::Option* listen_;
  DaemonOptions options_;
  SetupOptions setup_;
  std::string level_ = "info", format_ = "text";
  double drain_seconds_ = 20;
  bool private_ = false;
};

}  // namespace
}  // namespace matident

int main(int argc, char** argv) {
  try {
    return matident::DaemonCommandLine().Run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "matidentd: %s\n", error.what());
    return dynamic_cast<const matident::InputError*>(&error) != nullptr ? 2 : 1;
  }
}
