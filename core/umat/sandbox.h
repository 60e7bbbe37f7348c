// Where a user's code is compiled and run.
#pragma once

#include "core/process/subprocess.h"
#include "core/process/temporary_folder.h"

namespace matident {

class Sandbox {
 public:
  // If `confined`, its commands get no network, no other process, and no file but the system's programs and
  // libraries and their own folder. Throws if the machine cannot do that. No command gets this process's
  // secrets.
  explicit Sandbox(bool confined);

  const std::filesystem::path& folder() const { return folder_; }
  // A file for a command's output, which it cannot reach by name.
  std::filesystem::path log() const { return root_.path() / "log"; }

  // These start in the folder. Only the first may write there.
  Command Compiler(std::vector<std::string> arguments) const;
  Command Program(const std::filesystem::path& program, const std::string& argument) const;

 private:
  Command Confine(std::vector<std::string> mounts, const std::vector<std::string>& arguments) const;

  bool confined_;
  TemporaryFolder root_;
  std::filesystem::path folder_ = root_.path() / "work";
};

}  // namespace matident
