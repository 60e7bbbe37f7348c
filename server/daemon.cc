#include "server/daemon.h"

#include <grpcpp/channel.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server_builder.h>
#include <malloc.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "matident/internal/worker.grpc.pb.h"
#include "proto/transport.h"
#include "server/rpc/services.h"
#include "server/scheduler/scheduler.h"
#include "server/setup.h"
#include "server/web/web_server.h"

namespace matident {
namespace {

// By default, the memory of each chunk goes back to the kernel, and faulting it in again costs an upload more
// than all else. Each arena may keep some, so there are few.
void KeepChunkBuffers() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 8 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
  mallopt(M_ARENA_MAX, 4);
#endif
}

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

// A client may show a certificate of the folder's own authority, or none and a token.
std::shared_ptr<grpc::ServerCredentials> CredentialsOf(const std::string& authority,
                                                       const std::filesystem::path& certificate,
                                                       const std::filesystem::path& key) {
  if (authority.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls(GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_root_certs = authority;
  tls.pem_key_cert_pairs = {{ReadWholeFile(key), ReadWholeFile(certificate)}};
  return grpc::SslServerCredentials(tls);
}

void RequireSafety(const std::string& listen, bool guarded, bool insecure) {
  if (listen.empty() || Address(listen).is_local() || guarded) return;
  if (!insecure)
    throw InputError(listen +
                     " is open to the network, which needs TLS and logins. Run 'matidentd setup' first, or "
                     "give --insecure to let anyone in.");
  spdlog::warn("{} is open to anyone on the network, without encryption or authentication", listen);
}

// Others on this machine can reach its port too. The token of the last start is void.
std::string RenewOwnLogin(Users& users) {
  v1::Credential own;
  own.set_user("local");
  own.set_admin(true);
  const v1::ListCredentialsResponse earlier = users.List();
  for (const v1::Credential& credential : earlier.credentials()) {
    if (credential.user() == own.user() && !credential.revoked()) users.Revoke(credential.id());
  }
  return users.Create(own).token();
}

}  // namespace

// Destroyed from the last to the first.
struct Daemon::Parts {
  StateFolder folder;
  Users users{folder};
  Jobs jobs;
  std::optional<JobCalls> calls;
  std::vector<std::unique_ptr<grpc::Service>> services;
  std::unique_ptr<grpc::Server> server;
  std::optional<WebServer> web;
  std::optional<Scheduler> scheduler;

  explicit Parts(const DaemonOptions& options) : folder(options.state_folder), jobs(folder, options.limits) {}
};

Daemon::Daemon(DaemonOptions options) {
  const Address listen(options.listen);
  parts_ = std::make_unique<Parts>(options);
  if (listen.is_socket()) RequireUnusedSocket(listen.path);
  const std::filesystem::path tls = parts_->folder.path() / "tls";
  const bool has_authority = std::filesystem::exists(tls / "authority.pem");
  const std::string authority = has_authority ? ReadWholeFile(tls / "authority.pem") : "";
  const std::filesystem::path certificate = has_authority ? tls / "daemon.pem" : "", key = tls / "daemon.key";
  const bool guarded = has_authority && parts_->users.required();
  RequireSafety(options.listen, guarded, options.insecure);
  RequireSafety(options.http, guarded, options.insecure);

  const std::string token = options.own_login ? RenewOwnLogin(parts_->users) : "";
  JobCalls& calls = parts_->calls.emplace(parts_->jobs, parts_->users, options.limits.streams);

  KeepChunkBuffers();
  PrepareGrpc();
  grpc::EnableDefaultHealthCheckService(options.health);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(options.listen, CredentialsOf(authority, certificate, key), &port);
  // Workers on this host need no TLS. Anyone here can reach this socket, but only with a token.
  const std::string inner = guarded ? "unix-abstract:matidentd-" + RandomName(16) : "";
  if (guarded) builder.AddListeningPort(inner, grpc::InsecureServerCredentials());
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kKeepaliveMilliseconds / 2);
  auto& services = parts_->services;
  services.push_back(MakeJobService(calls));
  services.push_back(MakeAdminService(parts_->jobs, parts_->users, parts_->folder));
  services.push_back(MakeWorkerService(parts_->jobs));
  for (const auto& service : services) builder.RegisterService(service.get());
  parts_->server = builder.BuildAndStart();
  if (!parts_->server) {
    throw std::runtime_error("cannot listen on " + options.listen +
                             ". It is in use or not this host's: choose another --listen.");
  }
  if (options.health)
    parts_->server->GetHealthCheckService()->SetServingStatus("matident.v1.JobService", true);
  if (!options.http.empty()) {
    const int http_port = parts_->web.emplace(options.http, certificate, key, calls).port();
    spdlog::info("the web page and the metrics are on port {}", http_port);
    page_ = fmt::format("http{}://127.0.0.1:{}/#token={}", has_authority ? "s" : "", http_port, token);
  }

  const auto reached_as = [&](const std::string& any) {
    return listen.is_socket() ? options.listen
                              : fmt::format("{}:{}", listen.is_any() ? any : listen.host, port);
  };
  address_ = reached_as("127.0.0.1");
  WorkerOptions& workers = options.workers;
  workers.local = guarded ? Endpoint{inner} : Endpoint{address_, authority};
  workers.remote = {workers.remote.address.empty() ? reached_as(HostName()) : workers.remote.address,
                    authority};
  File(parts_->folder.scratch() / "address", File::Mode::kWrite).WriteAt(0, workers.local.address);
  parts_->scheduler.emplace(parts_->jobs, workers);
}

bool Daemon::Drain() {
  if (auto* health = parts_->server->GetHealthCheckService()) health->SetServingStatus(false);
  return parts_->jobs.Drain();
}

bool IsServing(const std::filesystem::path& state_folder) {
  if (!std::filesystem::exists(state_folder / "scratch/address")) return false;
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(5));
  internal::Acknowledgement reply;
  // Only a daemon that works can tell that this is no worker.
  return internal::WorkerService::Stub(OpenChannel({ReadWholeFile(state_folder / "scratch/address")}))
             .Ping(&context, {}, &reply)
             .error_code() == grpc::PERMISSION_DENIED;
}

Daemon::~Daemon() {
  parts_->scheduler.reset();
  parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
}

}  // namespace matident
