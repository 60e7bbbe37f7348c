#include "client/live/spool.h"

#include <fmt/core.h>
#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/util/delimited_message_util.h>

#include <cstdlib>
#include <fstream>

#include "client/job/stream_files.h"
#include "core/base/text.h"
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

Spool::Spool(const std::string& job_id, const std::string& stream)
    : path_(SpoolFolder() / fmt::format("{:016x}", std::hash<std::string>()(job_id + "/" + stream))),
      lock_(path_.string()) {
  if (!lock_.held()) {
    throw std::runtime_error(
        fmt::format("another client on this computer is feeding {} of job {}. A stream takes one at a "
                    "time: end that one first.",
                    Quoted(stream), job_id));
  }
  // Those that the daemon has are sent again, so that it can tell whether they are the same.
  std::streamoff end = 0;
  Scan([&](const v1::UploadChunksRequest& record, std::streamoff after) {
    if (end == 0) acknowledged_ = appended_ = record.number();
    if (record.number() != appended_) return false;
    ++appended_;
    end = after;
    return true;
  });
  // A killed client may have left half a record.
  if (fs::exists(path_)) fs::resize_file(path_, end);
}

void Spool::StartAt(uint64_t number) {
  const std::lock_guard lock(mutex_);
  acknowledged_ = appended_ = number;
}

fs::path Spool::SetAside() {
  const std::lock_guard lock(mutex_);
  const fs::path aside = path_.parent_path() / ("unsent-" + RandomName(8) + ".csv");
  std::optional<TableWriter> writer;
  Scan([&](const v1::UploadChunksRequest& record, std::streamoff /*after*/) {
    if (record.chunk().has_rows()) (writer ? *writer : writer.emplace(aside)).Write(record.chunk().rows());
    return true;
  });
  if (writer) writer->Close();
  fs::resize_file(path_, offset_ = 0);
  acknowledged_ = appended_;
  return writer ? aside : fs::path();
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
