#pragma once

#include <filesystem>
#include <memory>
#include <string>

namespace matident {

struct DaemonOptions {
  std::string listen;  // "host:port", where port 0 picks a free one, or "unix:PATH".
  std::filesystem::path state_folder;
  std::filesystem::path worker_program;
  unsigned slots = 1;
  unsigned max_ranks = 8;
};

// Serves from its construction to its destruction.
class Daemon {
 public:
  explicit Daemon(const DaemonOptions& options);
  ~Daemon();

  // Where a client on this host reaches it.
  const std::string& address() const { return address_; }

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
  std::string address_;
};

}  // namespace matident
