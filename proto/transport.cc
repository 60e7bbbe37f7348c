#include "proto/transport.h"

#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/create_channel.h>

#include <cstdlib>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

Address::Address(const std::string& text) {
  if (text.starts_with("unix:")) {
    path = text.substr(5);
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

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address) {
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
  arguments.SetMaxReceiveMessageSize(64 << 20);
  return grpc::CreateCustomChannel(Address(address).is_socket() ? address : "dns:///" + address,
                                   grpc::InsecureChannelCredentials(), arguments);
}

void PrepareGrpc() {
  // Never undone: after a large write, shutting gRPC down waits ten seconds for its backup poller.
  grpc_init();
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args* /*entry*/) {});
}

}  // namespace matident
