#include "server/store/chunk_log.h"

#include <fmt/core.h>
#include <libdeflate.h>

#include <array>
#include <bit>
#include <utility>

#include "server/service_error.h"

namespace matident {
namespace {

struct Header {
  uint32_t length;
  uint32_t checksum;
};
using HeaderBytes = std::array<char, sizeof(Header)>;
static_assert(std::endian::native == std::endian::little);

uint32_t Checksum(std::string_view record) { return libdeflate_crc32(0, record.data(), record.size()); }

[[noreturn]] void ReportDamage(const File& file, uint64_t chunk) {
  throw ServiceError(ServiceError::Kind::kDataLoss,
                     fmt::format("the daemon's file {} is damaged at chunk {}. Submit the job again.",
                                 file.path().string(), chunk));
}

}  // namespace

ChunkWriter::ChunkWriter(const std::filesystem::path& path, LogPosition synced)
    : file_(path, File::Mode::kWrite), synced_(synced), written_(synced) {
  if (file_.Size() < synced.bytes) ReportDamage(file_, synced.chunks - 1);
  file_.Truncate(synced.bytes);
}

void ChunkWriter::Append(std::string_view record) {
  const auto header =
      std::bit_cast<HeaderBytes>(Header{static_cast<uint32_t>(record.size()), Checksum(record)});
  file_.WriteAt(written_.bytes, {header.data(), header.size()});
  file_.WriteAt(written_.bytes + header.size(), record);
  // Whole pages only, since the next record goes on in the last one.
  constexpr uint64_t kStretch = uint64_t{1} << 20U;
  const uint64_t from = written_.bytes / kStretch,
                 to = (written_.bytes + header.size() + record.size()) / kStretch;
  if (to > from) file_.StartWriting(from * kStretch, (to - from) * kStretch);
  written_ = {written_.chunks + 1, written_.bytes + header.size() + record.size()};
}

bool ChunkWriter::Holds(uint64_t number, std::string_view record) {
  // What is not synced may have been dropped and written anew.
  LogPosition position = number >= synced_.chunks     ? synced_
                         : number >= compared_.chunks ? compared_
                                                      : LogPosition();
  while (true) {
    HeaderBytes bytes{};
    if (!file_.ReadAt(position.bytes, bytes)) ReportDamage(file_, position.chunks);
    const auto header = std::bit_cast<Header>(bytes);
    if (position.chunks < synced_.chunks) compared_ = position;
    if (position.chunks == number)
      return header.length == record.size() && header.checksum == Checksum(record);
    position = {position.chunks + 1, position.bytes + bytes.size() + header.length};
  }
}

void ChunkWriter::Sync() {
  if (written_.chunks == synced_.chunks) return;
  // After a failed fsync the kernel may have dropped the pages, and a second one would still succeed.
  const LogPosition target = std::exchange(written_, synced_);
  file_.Sync();
  if (synced_.chunks == 0) File(file_.path().parent_path(), File::Mode::kRead).Sync();
  synced_ = written_ = target;
}

void ChunkWriter::Rollback() {
  written_ = synced_;
  file_.Truncate(synced_.bytes);
}

bool ChunkReader::Next(google::protobuf::MessageLite& message) {
  std::string record;
  if (!Next(record)) return false;
  if (!message.ParseFromString(record)) ReportDamage(file_, position_.chunks - 1);
  return true;
}

bool ChunkReader::Next(std::string& record) {
  if (position_.chunks == end_.chunks) return false;
  HeaderBytes bytes{};
  if (!file_.ReadAt(position_.bytes, bytes)) ReportDamage(file_, position_.chunks);
  const auto header = std::bit_cast<Header>(bytes);
  const uint64_t next = position_.bytes + bytes.size() + header.length;
  if (header.length == 0 || next > end_.bytes) ReportDamage(file_, position_.chunks);
  record.resize(header.length);
  if (!file_.ReadAt(position_.bytes + bytes.size(), record) || Checksum(record) != header.checksum)
    ReportDamage(file_, position_.chunks);
  position_ = {position_.chunks + 1, next};
  return true;
}

}  // namespace matident
