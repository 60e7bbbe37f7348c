#pragma once

#include <fmt/core.h>

#include <map>
#include <memory>
#include <mutex>

#include "server/service_error.h"

namespace matident {

// Each open call holds a thread. The caps leave room for cancel and health checks, and for other users.
class OpenCalls {
 public:
  OpenCalls(unsigned most, bool shared) : most_(most), most_each_(shared ? (most + 1) / 2 : most) {}

  // It counts until the result is destroyed.
  auto Add(const std::string& user) {
    const std::lock_guard lock(mutex_);
    // Whatever the others hold, each user has a few.
    constexpr unsigned kLeastEach = 8;
    if ((all_ >= most_ && each_[user] >= kLeastEach) || each_[user] >= most_each_) {
      throw ServiceError(ServiceError::Kind::kExhausted,
                         fmt::format("the daemon's --max-streams allows {} open uploads and watches, and {} "
                                     "for one user. Try again later.",
                                     most_, most_each_));
    }
    ++all_;
    const auto remove = [this](unsigned* own) {
      const std::lock_guard again(mutex_);
      --all_;
      --*own;
    };
    return std::unique_ptr<unsigned, decltype(remove)>(&++each_[user], remove);
  }

 private:
  unsigned most_, most_each_;
  std::mutex mutex_;
  unsigned all_ = 0;
  std::map<std::string, unsigned> each_;
};

}  // namespace matident
