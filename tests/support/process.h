#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "tests/support/scratch.h"

namespace matident {

struct Exit {
  int status;  // 128 plus the number, after a signal.
  std::string out, err;
};

// A program that a test started. It is killed if it still runs when the object goes.
class Process {
 public:
  // Each of `environment` is NAME=VALUE.
  explicit Process(std::vector<std::string> command, const std::vector<std::string>& environment = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  std::string out() const { return output_.Read("out"); }
  std::string err() const { return output_.Read("err"); }
  void Signal(int signal) const;
  Exit Wait();
  // The processes that it started, and theirs, with the names of their programs.
  std::vector<std::pair<int, std::string>> Descendants() const;

 private:
  Scratch output_;
  int pid_ = 0;
};

std::string Program(const std::string& name);
// Runs the client to its end.
Exit Matident(std::vector<std::string> arguments);
bool IsAlive(int pid);
// False if it has not come true within a minute.
bool Eventually(const std::function<bool()>& condition);

// matidentd on a Unix socket in a temporary folder.
class TestDaemon {
 public:
  explicit TestDaemon(std::vector<std::string> flags = {});

  std::string address() const { return "unix:" + (folder_.path() / "socket").string(); }
  const Scratch& folder() const { return folder_; }  // The state is in its folder "state".
  Process& process() { return *process_; }
  // Runs the client against it.
  Exit Client(std::vector<std::string> arguments) const;
  void Start();
  Exit Stop(int signal);

 private:
  Scratch folder_;
  std::vector<std::string> flags_;
  std::unique_ptr<Process> process_;
};

}  // namespace matident
