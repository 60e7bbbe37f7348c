#include "client/remote/upload.h"

namespace matident {

void UploadInputs(Connection& connection, const std::string& id, const JobInputs& inputs,
                  const std::function<void(size_t)>& progress) {
  // One call costs one sync, and its chunks stay in memory until the reply.
  constexpr size_t kCallBytes = size_t{16} << 20U;
  std::vector<v1::Chunk> pending;
  size_t pending_bytes = 0;
  size_t synced_bytes = 0;
  uint64_t next_number = 0;
  const auto flush = [&](const std::string& stream) {
    connection.Upload(id, stream, next_number, pending);
    next_number += pending.size();
    synced_bytes += pending_bytes;
    pending.clear();
    pending_bytes = 0;
    progress(synced_bytes);
  };
  inputs.Read([&](const std::string& stream, std::vector<v1::Chunk> chunks, bool last) {
    for (v1::Chunk& chunk : chunks) {
      if (pending_bytes >= kCallBytes) flush(stream);
      pending_bytes += chunk.ByteSizeLong();
      pending.push_back(std::move(chunk));
    }
    if (!last) return;
    flush(stream);
    connection.Seal(id, stream, next_number);
    next_number = 0;
  });
}

}  // namespace matident
