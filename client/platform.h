// All that the client needs of the operating system beyond standard C++. A port replaces its one source.
#pragma once

#include <cstdio>
#include <optional>
#include <string>
#include <vector>

namespace matident {

// The width of the terminal that `output` goes to, or 0 if it is none.
int TerminalWidth(std::FILE* output);

// Returns once all that was written below `folder` is on disk. Throws if it cannot be.
void SyncFolder(const std::string& folder);

// Runs a program from the search path without a shell, with its output in the file `log`. Gives its exit
// status, which is 128 or more after a signal, or nothing if there is no such program.
std::optional<int> RunProgram(std::vector<std::string> arguments, const std::string& log);
// The path of one of our programs beside this one, or else its name alone.
std::string ProgramBeside(const std::string& name);

// From now on this process cannot take more memory, and ends with `status` and `message` once it has computed
// so long.
void LimitProcess(size_t bytes, unsigned seconds, int status, const char* message);

// From now on, Ctrl-C and the system's requests to end are counted in place of ending the process. The third
// ends it.
void CatchInterrupts();
int InterruptCount();
// Whether one of them came from the system and not from the user, as at a shutdown or when a terminal closes.
bool IsTerminated();

// Keeps other processes from locking the same file while it lasts.
class FileLock {
 public:
  explicit FileLock(const std::string& path);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  // False if another process has it.
  bool held() const { return held_; }

 private:
  int descriptor_;
  bool held_;
};

// A daemon for this process alone, in a temporary folder. It ends with this object, or with this process
// however that ends, and takes its workers and its folder along.
class PrivateDaemon {
 public:
  // Returns at once, so that the daemon starts while the caller reads its files.
  explicit PrivateDaemon(std::vector<std::string> flags = {});
  PrivateDaemon(const PrivateDaemon&) = delete;
  PrivateDaemon& operator=(const PrivateDaemon&) = delete;
  ~PrivateDaemon();

  // Waits until the daemon listens. Call it once.
  std::string AwaitAddress() const;
  // After that: whether it ends within a moment.
  bool Ends() const;

 private:
  int pid_ = 0;
  int lifeline_ = -1;
};

}  // namespace matident
