// Files that travel as their machines wrote them. Their names are data, and mean nothing to the daemon's
// disk.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/job/spec/names.h"

namespace matident {

// Throws InputError unless it names a file below a folder, on any system.
void RequireRawPath(const std::string& path, const std::string& key = "");
// Of the job as a daemon takes it, before any file has come. Throws InputError.
void ValidateRawJob(const v1::JobSpec& spec);

// The streams that a client fills.
std::vector<StreamInfo> SentStreamsOf(const v1::JobSpec& spec);

struct NamedPath {
  std::string key;
  std::string* path;
};

// Each name or pattern of files in the job.
std::vector<NamedPath> PathsIn(v1::JobSpec& spec);

// How far each file of a stream has come.
class RawFiles {
 public:
  // Throws InputError for a path that cannot join the others.
  void RequirePlaceFor(const std::string& path) const;
  // The offset that this piece must have.
  uint64_t OffsetFor(const v1::FilePiece& piece) const;
  void Add(const v1::FilePiece& piece) { sizes_[piece.path()] = piece.offset() + piece.content().size(); }

  const std::map<std::string, uint64_t>& sizes() const { return sizes_; }

 private:
  std::map<std::string, uint64_t> sizes_;
};

}  // namespace matident
