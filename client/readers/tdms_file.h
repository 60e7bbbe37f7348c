#pragma once

#include <deque>
#include <filesystem>
#include <istream>

#include "client/readers/contents.h"
#include "client/readers/tdms_objects.h"

namespace matident {

// A TDMS file, which may still be growing. Throws InputError.
class TdmsFile {
 public:
  explicit TdmsFile(std::string source) : source_(std::move(source)) {}

  // Takes in the whole chunks that have been added since the last call, up to about `most_values`. True if
  // that leaves nothing but the half chunk of a writer that has not closed its file.
  bool Advance(std::istream& file, size_t most_values = kMostValues);
  // The values since the last call, scaled, with a column of times for waveforms. With `in_step`, the
  // channels of one group that have the same rate give as many each, and keep the rest for later.
  Contents Take(bool in_step);
  // How many bytes it has taken in.
  uint64_t position() const { return position_; }

 private:
  void ReadMetadata(std::string_view metadata, uint32_t flags);
  uint64_t ChunkBytes() const;
  void ReadChunk(std::string_view chunk, uint32_t flags);
  // The last chunk of a segment may be a short one.
  void ReadShortChunk(std::string_view chunk, uint32_t flags);

  std::string source_;
  std::deque<TdmsObject> objects_;
  std::map<std::string, TdmsObject*> by_path_;
  std::vector<TdmsObject*> listed_;  // Those of the present segment, in the order of their data.
  uint64_t segment_ = 0, position_ = 0;
  size_t waiting_values_ = 0;
};

// A finished file.
Contents ReadTdms(const std::filesystem::path& path, const std::string& source);
Contents ReadTdms(std::istream& file, const std::string& source);

}  // namespace matident
