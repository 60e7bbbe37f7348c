#include "proto/transport.h"

#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/create_channel.h>

#include <cstdlib>
#include <fstream>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

Address::Address(const std::string& text) {
  if (text.starts_with("unix:") || text.starts_with("unix-abstract:")) {
    path = text.substr(text.find(':') + 1);
    if (!path.empty()) return;
  } else if (const size_t colon = text.rfind(':'); colon != std::string::npos) {
    host = text.substr(0, colon);
    const std::string port = text.substr(colon + 1);
    const bool digits = port.find_first_not_of("0123456789") == std::string::npos;
    if (!host.empty() && host.find('/') == std::string::npos && digits &&
        ParseNumber(port).value_or(1e9) < 65536)
      return;
  }
  throw InputError(Quoted(text) + " is not an address. Write host:port or unix:PATH.");
}

bool Address::is_local() const {
  return is_socket() || host == "localhost" || host == "[::1]" ||
         (host.starts_with("127.") && host.find_first_not_of("0123456789.") == std::string::npos);
}

void WriteProfile(const Endpoint& endpoint, const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  if (fs::exists(path))
    throw InputError(Printable(path.string()) + " exists. Remove it, or name another file.");
  std::string text =
      "# Whoever has this file can log in to matident as its user.\nserver: \"" + endpoint.address + "\"\n";
  if (!endpoint.token.empty()) text += "token: " + endpoint.token + "\n";
  for (const auto& [key, pem] : {std::pair{"authority", endpoint.authority},
                                 {"certificate", endpoint.certificate},
                                 {"key", endpoint.key}}) {
    if (pem.empty()) continue;
    text += std::string(key) + ": |\n";
    for (const std::string_view line : Split(Trim(pem), '\n')) text += "  " + std::string(line) + "\n";
  }
  if (path.has_parent_path()) fs::create_directories(path.parent_path());
  std::ofstream file(path, std::ios::binary);
  if (file) fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
  if (!(file << text << std::flush)) throw std::runtime_error("cannot write " + path.string());
}

std::filesystem::path DefaultProfile() {
  for (const auto& [variable, rest] :
       {std::pair{"XDG_CONFIG_HOME", "matident/profile"}, {"HOME", ".config/matident/profile"}}) {
    if (const char* folder = std::getenv(variable); folder != nullptr && *folder != 0)
      return std::filesystem::path(folder) / rest;
  }
  return {};
}

std::shared_ptr<grpc::Channel> OpenChannel(const Endpoint& endpoint) {
  const Address address(endpoint.address);
  if (!endpoint.token.empty() && endpoint.authority.empty() && !address.is_local())
    throw InputError(
        "the profile has a token but no authority, so the token would travel in the clear. Ask for a new "
        "profile.");
  constexpr int kConnectMilliseconds = 4000;
  PrepareGrpc();
  grpc::ChannelArguments arguments;
  // gRPC would send even loopback traffic to a web proxy that the environment names.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Despite its name, this is the time limit of one attempt to connect.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, kConnectMilliseconds);
  arguments.SetInt(GRPC_ARG_DNS_ARES_QUERY_TIMEOUT_MS, kConnectMilliseconds);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMilliseconds);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // A result may be of any size.
  arguments.SetMaxReceiveMessageSize(-1);
  if (address.is_socket()) arguments.SetSslTargetNameOverride("localhost");
  return grpc::CreateCustomChannel(
      address.is_socket() ? endpoint.address : "dns:///" + endpoint.address,
      endpoint.authority.empty()
          ? grpc::InsecureChannelCredentials()
          : grpc::SslCredentials({endpoint.authority, endpoint.key, endpoint.certificate}),
      arguments);
}

void PrepareGrpc() {
  // Never undone: after a large write, shutting gRPC down waits ten seconds for its backup poller.
  grpc_init();
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args* /*entry*/) {});
}

}  // namespace matident
