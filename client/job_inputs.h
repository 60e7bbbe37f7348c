#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/readers/data_source.h"

namespace matident {

// The files of a job, as the chunks of its streams. Throws InputError.
class JobInputs {
 public:
  // Reads all but the later frames, and checks the job against them as the worker will.
  JobInputs(v1::JobSpec spec, const std::filesystem::path& folder);

  const v1::JobSpec& spec() const { return spec_; }
  // Hands over each stream's chunks in their order, a few at a time. `last` ends a stream.
  void Read(const std::function<void(const std::string& stream, std::vector<v1::Chunk> chunks, bool last)>&
                take) const;

 private:
  struct Input {
    std::string stream;
    std::vector<v1::Chunk> chunks;  // Of a mesh, a table, or the first frame.
    std::optional<SourceReader> reader;
    std::vector<FrameFile> frames;
  };

  void Check() const;

  v1::JobSpec spec_;
  std::vector<Input> inputs_;
};

}  // namespace matident
