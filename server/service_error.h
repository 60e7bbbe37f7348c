#pragma once

#include <stdexcept>
#include <string>

namespace matident {

// A request that the daemon turns down. The message is for the user.
class ServiceError : public std::runtime_error {
 public:
  enum class Kind {
    kNotFound,
    kWrongState,
    kOutOfOrder,
    kConflict,
    kExhausted,
    kUnknownUser,
    kDenied,
    kDataLoss,
    kStopping
  };

  ServiceError(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

// Workers know a full disk by these words.
[[noreturn]] inline void ReportFullDisk() {
  throw ServiceError(ServiceError::Kind::kExhausted,
                     "the daemon's disk is full. What it has acknowledged is safe. Delete jobs or make room, "
                     "and send the rest again.");
}

}  // namespace matident
