// What both ends of a connection must agree on.
#pragma once

#include <memory>
#include <string>

namespace grpc {
class Channel;
}

namespace matident {

inline constexpr const char* kDefaultAddress = "127.0.0.1:7461";
inline constexpr int kKeepaliveMilliseconds = 20000;

// "host:port" or "unix:PATH".
struct Address {
  std::string host;
  std::string path;

  // Throws InputError.
  explicit Address(const std::string& text);

  bool is_socket() const { return host.empty(); }
  bool is_local() const {
    return is_socket() || host.starts_with("127.") || host == "localhost" || host == "[::1]";
  }
};

// A call on it fails within seconds if nothing answers at `address`.
std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address);

// Comes before any other use of gRPC; OpenChannel calls it. It keeps gRPC's own log off standard error,
// unless GRPC_VERBOSITY asks for it.
void PrepareGrpc();

}  // namespace matident
