#include "server/daemon.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server_builder.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "core/base/error.h"
#include "proto/transport.h"
#include "server/rpc/services.h"
#include "server/scheduler/scheduler.h"

namespace matident {
namespace {

// gRPC would silently take the socket over.
void RequireUnusedSocket(const std::string& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.size() >= sizeof address.sun_path)
    throw InputError("the socket path " + path + " is too long. Choose a shorter one.");
  path.copy(address.sun_path, path.size());
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const bool answers = connect(probe, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
  close(probe);
  if (answers)
    throw std::runtime_error("another program is listening on " + path +
                             ". Stop it, or choose another --listen.");
}

}  // namespace

// Destroyed from the last to the first.
struct Daemon::Parts {
  Jobs jobs;
  std::unique_ptr<grpc::Service> job_service = MakeJobService(jobs);
  std::unique_ptr<grpc::Service> worker_service = MakeWorkerService(jobs);
  std::unique_ptr<grpc::Server> server;
  std::optional<Scheduler> scheduler;

  explicit Parts(const DaemonOptions& options)
      : jobs(options.state_folder, options.slots, options.max_ranks) {}
};

Daemon::Daemon(const DaemonOptions& options) {
  const Address listen(options.listen);
  parts_ = std::make_unique<Parts>(options);
  if (listen.is_socket()) RequireUnusedSocket(listen.path);

  PrepareGrpc();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(options.listen, grpc::InsecureServerCredentials(), &port);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kKeepaliveMilliseconds / 2);
  builder.RegisterService(parts_->job_service.get());
  builder.RegisterService(parts_->worker_service.get());
  parts_->server = builder.BuildAndStart();
  if (!parts_->server) {
    throw std::runtime_error("cannot listen on " + options.listen +
                             ". It is in use or not this host's: choose another --listen.");
  }
  parts_->server->GetHealthCheckService()->SetServingStatus("matident.v1.JobService", true);

  const bool any_host = listen.host == "0.0.0.0" || listen.host == "[::]";
  address_ =
      listen.is_socket() ? options.listen : fmt::format("{}:{}", any_host ? "127.0.0.1" : listen.host, port);
  if (!listen.is_local())
    spdlog::warn("{} is open to the network, without encryption or authentication", options.listen);
  parts_->scheduler.emplace(parts_->jobs, WorkerCommand{options.worker_program, address_});
}

Daemon::~Daemon() {
  parts_->scheduler.reset();
  parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
}

}  // namespace matident
