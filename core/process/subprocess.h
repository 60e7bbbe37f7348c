#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace matident {

struct Command {
  std::vector<std::string> arguments;  // No shell sees them.
  std::vector<std::string> variables;  // Each NAME=VALUE adds to this process's own, or replaces one.
  bool inherits_variables = true;
  std::vector<int> descriptors;  // It gets them as 3, 4 and so on.
  std::filesystem::path folder;  // This process's own by default.
};

// In a session of its own, with its output in `log`. Throws if it cannot be started.
pid_t Spawn(Command command, const std::filesystem::path& log);

struct Finished {
  bool succeeded;
  std::string output;
};
// Spawns and waits.
Finished RunToEnd(Command command, const std::filesystem::path& log);

// As one line, for a message.
std::string LastLines(const std::filesystem::path& log);

}  // namespace matident
