#include "core/process/subprocess.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fstream>
#include <thread>

#include "core/base/text.h"

namespace matident {
namespace {

void Inherit(std::vector<std::string>& variables) {
  const auto own = std::ssize(variables);
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name(*entry, std::strcspn(*entry, "=") + 1);
    if (std::none_of(variables.begin(), variables.begin() + own,
                     [&](const std::string& ours) { return ours.starts_with(name); })) {
      variables.emplace_back(*entry);
    }
  }
}

std::vector<char*> Pointers(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

// Returns the first number that stays free. They go by way of spare numbers, since they may hold each
// other's.
int PassDescriptors(const std::vector<int>& descriptors, posix_spawn_file_actions_t& actions) {
  const int first = STDERR_FILENO + 1, count = static_cast<int>(descriptors.size());
  int spare = first + count;
  for (const int descriptor : descriptors) spare = std::max(spare, descriptor + 1);
  for (int k = 0; k < count; ++k) posix_spawn_file_actions_adddup2(&actions, descriptors[k], spare + k);
  for (int k = 0; k < count; ++k) posix_spawn_file_actions_adddup2(&actions, spare + k, first + k);
  return first + count;
}

}  // namespace

pid_t Spawn(Command command, const std::filesystem::path& log) {
  std::vector<std::string> arguments = std::move(command.arguments),
                           environment = std::move(command.variables);
  if (command.inherits_variables) Inherit(environment);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  const int end = PassDescriptors(command.descriptors, actions);
  posix_spawn_file_actions_addclosefrom_np(&actions, end);
  if (!command.folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, command.folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
  pid_t pid = 0;
  const int error = posix_spawnp(&pid, arguments[0].c_str(), &actions, &attributes,
                                 Pointers(arguments).data(), Pointers(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + arguments[0]);
  return pid;
}

Finished RunToEnd(Command command, const std::filesystem::path& log) {
  const pid_t pid = Spawn(std::move(command), log);
  // A cluster's commands hang when its controller does, and a compiler can be made to.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  int status = 0;
  while (waitpid(pid, &status, WNOHANG) == 0) {
    if (std::chrono::steady_clock::now() > deadline) kill(-pid, SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  if (WIFSIGNALED(status)) return {false, "the command timed out, or was killed."};
  constexpr size_t kMostOutput = 10000000;
  std::string output(std::min<size_t>(std::filesystem::file_size(log), kMostOutput), 0);
  std::ifstream(log, std::ios::binary).read(output.data(), std::ssize(output));
  return {WIFEXITED(status) && WEXITSTATUS(status) == 0, output};
}

std::string LastLines(const std::filesystem::path& log) {
  std::vector<std::string> lines;
  std::ifstream file(log);
  for (std::string line; std::getline(file, line);) {
    if (line.find_first_not_of("- ") == std::string::npos) continue;
    if (lines.size() == 6) lines.erase(lines.begin());
    lines.push_back(Printable(Trim(line), 240));
  }
  return Join(lines, " ");
}

}  // namespace matident
