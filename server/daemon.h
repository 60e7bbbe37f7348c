#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "server/jobs/limits.h"
#include "server/scheduler/worker.h"

namespace matident {

struct DaemonOptions {
  std::string listen;  // "host:port", where port 0 picks a free one, or "unix:PATH".
  std::string http;    // For the page and the metrics, if not empty.
  std::filesystem::path state_folder;
  bool insecure = false;
  bool own_login = false;  // It makes a token for the user who starts it.
  // gRPC's health service, whose threads can delay the daemon's end by a tenth of a second.
  bool health = true;
  Limits limits;
  WorkerOptions workers;
};

// Serves from its construction to its destruction.
class Daemon {
 public:
  explicit Daemon(DaemonOptions options);
  ~Daemon();

  // Where a client on this host reaches it.
  const std::string& address() const { return address_; }
  // Of the page, with the token of `own_login`.
  const std::string& page() const { return page_; }
  // As Jobs::Drain.
  bool Drain();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
  std::string address_, page_;
};

// Whether the daemon of that folder answers.
bool IsServing(const std::filesystem::path& state_folder);

}  // namespace matident
