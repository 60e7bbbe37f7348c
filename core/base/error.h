#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace matident {

// The job or its data is wrong. The message names the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& message, std::string key = {})
      : std::runtime_error(message), key_(std::move(key)) {}

  // The job key at fault, as in "experiments[0].boundary[1].at". Empty if the message names its own place.
  const std::string& key() const { return key_; }

 private:
  std::string key_;
};

// Refuses a key of the job.
template <typename... Args>
[[noreturn]] void RefuseKey(const std::string& key, fmt::format_string<Args...> format, Args&&... args) {
  throw InputError(fmt::format(format, std::forward<Args>(args)...), key);
}

// Refuses a line of a file, or the whole file if `line` is 0.
template <typename... Args>
[[noreturn]] void RefuseFile(const std::string& file, long line, fmt::format_string<Args...> format,
                             Args&&... args) {
  const std::string place = line > 0 ? fmt::format("{}:{}", file, line) : file;
  throw InputError(place + ": " + fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace matident
