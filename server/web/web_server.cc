#include "server/web/web_server.h"

#include <httplib.h>

#include <future>
#include <list>

#include "core/base/error.h"
#include "proto/transport.h"
#include "server/web/routes.h"

namespace matident {

namespace {

// A connection holds its thread for as long as it is open, even if it says nothing. In a small pool, a few
// such would keep all others waiting.
class ThreadForEach final : public httplib::TaskQueue {
 public:
  void enqueue(std::function<void()> serve) override {
    constexpr size_t kMostConnections = 512;
    const auto has_ended = [](const std::future<void>& one) {
      return one.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    };
    for (std::erase_if(open_, has_ended); open_.size() >= kMostConnections; std::erase_if(open_, has_ended))
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    open_.push_back(std::async(std::launch::async, std::move(serve)));
  }
  void shutdown() override { open_.clear(); }

 private:
  std::list<std::future<void>> open_;
};

}  // namespace

struct WebServer::Server {
  std::unique_ptr<httplib::Server> http;
};

WebServer::WebServer(const std::string& listen, const std::filesystem::path& certificate,
                     const std::filesystem::path& key, JobCalls& calls)
    : server_(std::make_unique<Server>(Server{
          certificate.empty() ? std::make_unique<httplib::Server>()
                              : std::make_unique<httplib::SSLServer>(certificate.c_str(), key.c_str())})) {
  const Address address(listen);
  if (address.is_socket()) throw InputError("--http needs host:port.");
  httplib::Server& http = *server_->http;
  int listener = -1;
  // The library's own choice would let a second daemon share the port.
  http.set_socket_options([&listener](socket_t socket) {
    const int yes = 1;
    listener = socket;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  http.new_task_queue = [] { return new ThreadForEach; };
  http.set_keep_alive_max_count(1);
  http.set_keep_alive_timeout(1);
  AddRoutes(http, calls, address.is_local());
  const std::string host = address.bare_host();
  port_ = std::stoi(listen.substr(listen.rfind(':') + 1));
  if (port_ == 0 ? (port_ = http.bind_to_any_port(host)) < 0 : !http.bind_to_port(host, port_))
    throw std::runtime_error("cannot listen on " + listen +
                             ". It is in use or not this host's: choose another --http.");
  // The library lets only five connections wait, and the system has the sixth try again a second later.
  ::listen(listener, SOMAXCONN);
  thread_ = std::jthread([&http] { http.listen_after_bind(); });
  // Before that, it could not be stopped.
  while (!http.is_running()) std::this_thread::yield();
}

WebServer::~WebServer() { server_->http->stop(); }

}  // namespace matident
