#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "matident/v1/data.pb.h"

namespace matident {

// The chunks of one stream that the daemon has not acknowledged, in a file under the user's state folder.
// One thread may append while another sends. The file outlives a client that is killed, and the next one for
// this stream takes it over.
class Spool {
 public:
  // `synced` is what the daemon has.
  Spool(const std::string& job_id, const v1::Stream& synced);
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool();

  const std::filesystem::path& path() const { return path_; }
  // Of the last row or frame that was there at the start, here or on the daemon.
  std::optional<double> inherited_time() const { return inherited_time_; }

  void Append(const v1::Chunk& chunk);
  // The oldest chunks, up to some megabytes. `first` gets the first one's number.
  std::vector<v1::Chunk> Unsent(uint64_t& first);
  // The daemon has this many chunks. Throws if that is more than were appended.
  void Acknowledge(uint64_t synced);
  bool Empty();

 private:
  // Needs `mutex_`. Shows each record from `offset_` on, with the offset after it, while `visit` returns
  // true.
  template <typename Visit>
  void Scan(const Visit& visit) const;

  std::filesystem::path path_;
  std::optional<double> inherited_time_;
  std::mutex mutex_;           // Guards the file and all below.
  std::streamoff offset_ = 0;  // Of the first chunk that is not acknowledged.
  uint64_t acknowledged_, appended_;
};

}  // namespace matident
