// The append-only file of one stream. Each record is its length and its CRC-32, as two little-endian 32-bit
// words, and then a serialised Chunk. The job's record says how much of the file was acknowledged: what
// lies beyond is the debris of a crash, and damage before that is data loss.
#pragma once

#include <google/protobuf/message_lite.h>

#include <cstdint>
#include <filesystem>
#include <string>

#include "server/store/file.h"

namespace matident {

struct LogPosition {
  uint64_t chunks = 0;
  uint64_t bytes = 0;
};

class ChunkWriter {
 public:
  // Cuts the file off at `synced`.
  ChunkWriter(const std::filesystem::path& path, LogPosition synced);

  const LogPosition& written() const { return written_; }
  const LogPosition& synced() const { return synced_; }
  void Append(std::string_view record);
  // Whether the record that was written under this number is that one, by its length and its checksum.
  bool Holds(uint64_t number, std::string_view record);
  // All that was appended survives a crash after this. If it throws, that part counts as never written.
  void Sync();
  // Drops what was appended since, and frees its room.
  void Rollback();

 private:
  File file_;
  LogPosition synced_, written_;
  LogPosition compared_;  // Repeats come in their order.
};

class ChunkReader {
 public:
  ChunkReader(const std::filesystem::path& path, LogPosition end, LogPosition begin = {})
      : file_(path, File::Mode::kRead), position_(begin), end_(end) {}

  const LogPosition& position() const { return position_; }

  // False at the end. Throws ServiceError for a damaged record.
  bool Next(std::string& record);
  bool Next(google::protobuf::MessageLite& message);

 private:
  File file_;
  LogPosition position_, end_;
};

}  // namespace matident
