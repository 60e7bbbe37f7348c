#pragma once

#include <grpcpp/support/status.h>

#include <functional>

namespace matident {

// Runs a handler, and turns what it throws into a status.
grpc::Status Handle(const std::function<void()>& handler);

}  // namespace matident
