#include "client/live/spool.h"

#include <fmt/core.h>
#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/util/delimited_message_util.h>

#include <cstdlib>
#include <fstream>

#include "core/job/chunk.h"
#include "matident/v1/service.pb.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

fs::path SpoolFolder() {
  for (const auto& [variable, below] :
       {std::pair{"XDG_STATE_HOME", ""}, {"HOME", ".local/state"}, {"LOCALAPPDATA", ""}}) {
    const char* root = std::getenv(variable);
    if (root == nullptr || *root == 0) continue;
    fs::path folder = fs::path(root) / below / "matident-spool";
    std::error_code error;
    fs::create_directories(folder, error);
    if (!error) return folder;
  }
  return fs::temp_directory_path();
}

}  // namespace

template <typename Visit>
void Spool::Scan(const Visit& visit) const {
  std::ifstream file(path_, std::ios::binary);
  google::protobuf::io::IstreamInputStream stream(&file.seekg(offset_));
  for (v1::UploadChunksRequest record;
       google::protobuf::util::ParseDelimitedFromZeroCopyStream(&record, &stream, nullptr); record.Clear()) {
    if (!visit(record, offset_ + stream.ByteCount())) return;
  }
}

Spool::Spool(const std::string& job_id, const v1::Stream& synced)
    : path_(SpoolFolder() / fmt::format("{:016x}", std::hash<std::string>()(job_id + "/" + synced.name()))),
      acknowledged_(synced.synced_chunks()),
      appended_(acknowledged_) {
  if (synced.has_last_time()) inherited_time_ = synced.last_time();
  std::streamoff first = 0, end = 0;
  Scan([&](const v1::UploadChunksRequest& record, std::streamoff after) {
    if (record.number() > appended_) return false;
    end = after;
    if (record.number() < appended_) {
      first = after;
      return true;
    }
    ++appended_;
    if (const std::optional<double> time = LastTimeOf(record.chunk())) inherited_time_ = time;
    return true;
  });
  offset_ = first;
  // A killed client may have left half a record.
  if (fs::exists(path_)) fs::resize_file(path_, end);
}

Spool::~Spool() {
  std::error_code ignored;
  if (acknowledged_ == appended_) fs::remove(path_, ignored);
}

void Spool::Append(const v1::Chunk& chunk) {
  const std::lock_guard lock(mutex_);
  v1::UploadChunksRequest record;
  record.set_number(appended_);
  *record.mutable_chunk() = chunk;
  std::ofstream file(path_, std::ios::binary | std::ios::app);
  if (!google::protobuf::util::SerializeDelimitedToOstream(record, &file) || !file.flush()) {
    throw std::runtime_error("cannot write to the spool " + path_.string() + ". Make room on its disk.");
  }
  ++appended_;
}

std::vector<v1::Chunk> Spool::Unsent(uint64_t& first) {
  constexpr std::streamoff kMostBytes = 8 << 20;
  const std::lock_guard lock(mutex_);
  first = acknowledged_;
  std::vector<v1::Chunk> chunks;
  if (acknowledged_ == appended_) return chunks;
  Scan([&](v1::UploadChunksRequest& record, std::streamoff after) {
    chunks.push_back(std::move(*record.mutable_chunk()));
    return after - offset_ < kMostBytes;
  });
  if (chunks.empty())
    throw std::runtime_error("the spool " + path_.string() + " has been damaged or removed.");
  return chunks;
}

void Spool::Acknowledge(uint64_t synced) {
  const std::lock_guard lock(mutex_);
  if (synced > appended_) throw std::runtime_error("another client is feeding the same data. Keep one.");
  if (synced < acknowledged_) throw std::runtime_error("the daemon has lost data that it had acknowledged.");
  std::streamoff offset = offset_;
  Scan([&](const v1::UploadChunksRequest& record, std::streamoff after) {
    if (record.number() < synced) offset = after;
    return record.number() + 1 < synced;
  });
  acknowledged_ = synced;
  offset_ = synced == appended_ ? 0 : offset;
  if (synced == appended_ && offset > 0) fs::resize_file(path_, 0);
}

bool Spool::Empty() {
  const std::lock_guard lock(mutex_);
  return acknowledged_ == appended_;
}

}  // namespace matident
