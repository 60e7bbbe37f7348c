#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>

#include "client/platform.h"

namespace matident {
namespace {

std::atomic<int> interrupts = 0;
std::atomic<bool> terminated = false;

}  // namespace

std::string ProgramBeside(const std::string& name) {
  std::error_code error;
  const std::filesystem::path beside =
      std::filesystem::read_symlink("/proc/self/exe", error).parent_path() / name;
  return !error && std::filesystem::exists(beside, error) ? beside.string() : name;
}

void LimitProcess(size_t bytes, unsigned seconds, int status, const char* message) {
  static const int ending = status;
  static const std::string line = std::string("\n") + message + "\n";
  std::signal(SIGXCPU,
              [](int /*signal*/) { _exit(write(STDERR_FILENO, line.data(), line.size()) > 0 ? ending : 1); });
  const auto limit = [](int resource, rlim_t most) {
    rlimit limits{};
    getrlimit(resource, &limits);
    limits.rlim_cur = std::min(limits.rlim_cur, most);
    setrlimit(resource, &limits);
  };
  limit(RLIMIT_CPU, seconds);
  limit(RLIMIT_CORE, 0);
  // A sanitizer has reserved far more before the program begins.
  if (dlsym(RTLD_DEFAULT, "__sanitizer_print_stack_trace") == nullptr) limit(RLIMIT_DATA, bytes);
}

FileLock::FileLock(const std::string& path)
    : descriptor_(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)),
      // Some network file systems have no locks.
      held_(flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {}

FileLock::~FileLock() { close(descriptor_); }

int TerminalWidth(std::FILE* output) {
  winsize size{};
  if (ioctl(fileno(output), TIOCGWINSZ, &size) != 0) return 0;
  return size.ws_col > 0 ? size.ws_col : 80;
}

void SyncFolder(const std::string& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = descriptor < 0 || syncfs(descriptor) != 0 ? errno : 0;
  close(descriptor);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot sync " + folder);
}

std::optional<int> RunProgram(std::vector<std::string> arguments, const std::string& log) {
  std::vector<char*> words;
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t pid = 0;
  const int error = posix_spawnp(&pid, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) return std::nullopt;
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + arguments[0]);
  int status = 0;
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void CatchInterrupts() {
  struct sigaction action {};
  action.sa_handler = [](int signal) {
    if (signal != SIGINT) terminated = true;
    // A shutdown may send both of its signals.
    if (signal != SIGINT && interrupts > 0) return;
    if (++interrupts == 3) _exit(1);
  };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  // Under nohup it stays ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
}

int InterruptCount() { return interrupts; }
bool IsTerminated() { return terminated; }

PrivateDaemon::PrivateDaemon(std::vector<std::string> flags) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a daemon");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  // Out of the terminal's reach, so that Ctrl-C goes to the client alone.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  std::string program = ProgramBeside("matidentd");
  flags.emplace_back("--private");
  std::vector<char*> arguments = {program.data()};
  for (std::string& flag : flags) arguments.push_back(flag.data());
  arguments.push_back(nullptr);
  if (posix_spawnp(&pid_, program.c_str(), &actions, &attributes, arguments.data(), environ) != 0) pid_ = 0;
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  lifeline_ = ends[0];
}

PrivateDaemon::~PrivateDaemon() {
  close(lifeline_);
  if (pid_ != 0) waitpid(pid_, nullptr, 0);
}

bool PrivateDaemon::Ends() const {
  constexpr int kMilliseconds = 200;
  pollfd end{lifeline_, POLLIN, 0};
  return poll(&end, 1, kMilliseconds) > 0;
}

std::string PrivateDaemon::AwaitAddress() const {
  if (pid_ == 0)
    throw std::runtime_error(
        "matidentd is not installed here. Name a running daemon with --server or MATIDENT_SERVER.");
  std::string address;
  for (char c = 0; read(lifeline_, &c, 1) == 1; address += c) {
    if (c == '\n') return address;
  }
  throw std::runtime_error("the daemon for this run did not start.");
}

}  // namespace matident
