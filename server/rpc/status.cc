#include "server/rpc/status.h"

#include <spdlog/spdlog.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "server/service_error.h"

namespace matident {
namespace {

grpc::StatusCode CodeOf(ServiceError::Kind kind) {
  switch (kind) {
    case ServiceError::Kind::kNotFound:
      return grpc::NOT_FOUND;
    case ServiceError::Kind::kWrongState:
      return grpc::FAILED_PRECONDITION;
    case ServiceError::Kind::kOutOfOrder:
      return grpc::OUT_OF_RANGE;
    case ServiceError::Kind::kConflict:
      return grpc::ALREADY_EXISTS;
    case ServiceError::Kind::kExhausted:
      return grpc::RESOURCE_EXHAUSTED;
    case ServiceError::Kind::kUnknownUser:
      return grpc::UNAUTHENTICATED;
    case ServiceError::Kind::kDenied:
      return grpc::PERMISSION_DENIED;
    case ServiceError::Kind::kDataLoss:
      return grpc::DATA_LOSS;
    default:
      return grpc::UNAVAILABLE;
  }
}

}  // namespace

// Printable also keeps a message under the size at which gRPC replaces it with another error.
grpc::Status Handle(const std::function<void()>& handler) {
  try {
    handler();
    return grpc::Status::OK;
  } catch (const InputError& error) {
    return {grpc::INVALID_ARGUMENT,
            Printable(error.key().empty() ? error.what() : error.key() + ": " + error.what())};
  } catch (const ServiceError& error) {
    return {CodeOf(error.kind()), Printable(error.what())};
  } catch (const std::exception& error) {
    spdlog::error("a request failed: {}", error.what());
    return {grpc::INTERNAL, Printable(error.what())};
  }
}

}  // namespace matident
