#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "client/platform.h"
#include "matident/v1/data.pb.h"

namespace matident {

// The chunks of one stream that the daemon has not acknowledged, in a file under the user's state folder.
// One thread may append while another sends. The file outlives a client that is killed, and the next one for
// this stream takes it over.
class Spool {
 public:
  // It holds what an earlier client has left. Throws if one on this computer still has it.
  Spool(const std::string& job_id, const std::string& stream);
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool();

  const std::filesystem::path& path() const { return path_; }
  // Once it is empty: the next chunk gets this number.
  void StartAt(uint64_t number);
  // Empties it. The rows that it held go into a CSV file, whose path it returns. Empty if it held none.
  std::filesystem::path SetAside();

  void Append(const v1::Chunk& chunk);
  // The oldest chunks, up to some megabytes. `first` gets the first one's number.
  std::vector<v1::Chunk> Unsent(uint64_t& first);
  // The daemon has this many of its chunks.
  void Acknowledge(uint64_t synced);
  bool Empty();

 private:
  // Needs `mutex_`. Shows each record from `offset_` on, with the offset after it, while `visit` returns
  // true.
  template <typename Visit>
  void Scan(const Visit& visit) const;

  std::filesystem::path path_;
  FileLock lock_;
  std::mutex mutex_;           // Guards the file and all below.
  std::streamoff offset_ = 0;  // Of the first chunk that is not acknowledged.
  uint64_t acknowledged_ = 0, appended_ = 0;
};

}  // namespace matident
