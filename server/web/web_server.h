#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <thread>

#include "server/service/job_calls.h"

namespace matident {

// Serves the web page and /metrics, from its construction to its destruction.
class WebServer {
 public:
  // With TLS unless `certificate` is empty. Throws if it cannot listen.
  WebServer(const std::string& listen, const std::filesystem::path& certificate,
            const std::filesystem::path& key, JobCalls& calls);
  ~WebServer();

  int port() const { return port_; }

 private:
  struct Server;

  std::unique_ptr<Server> server_;
  int port_;
  std::jthread thread_;
};

}  // namespace matident
