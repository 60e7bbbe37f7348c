#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "client/readers/data_source.h"
#include "client/remote/note_keeper.h"
#include "core/job/spec/resolved_job.h"

namespace matident {

// For a stream of a table or of frames.
SourceReader ReaderOf(const v1::JobSpec& spec, const StreamInfo& stream, const std::filesystem::path& folder,
                      std::shared_ptr<ClockOrigin> origin, ReadingNotes notes = {});

// The files of a job, as the chunks of its streams. Throws InputError.
class JobInputs {
 public:
  // Reads all but the later frames, and checks the job against them as the worker will. The streams in
  // `absent` are not read, since their data is still to come.
  JobInputs(const v1::JobSpec& spec, const std::filesystem::path& folder,
            const std::set<std::string>& absent = {}, const ReadingNotes& notes = {});

  const v1::JobSpec& spec() const { return job_.spec(); }
  // The job with what these files add to it, which is the doubt of a mesh that was made from their points.
  v1::JobSpec Completed(v1::JobSpec spec) const;
  // Hands over the chunks of each stream that was read, in their order, a few at a time. `last` ends a
  // stream.
  void Read(const std::function<void(const std::string& stream, std::vector<v1::Chunk> chunks, bool last)>&
                take) const;

 private:
  struct Input {
    std::string stream;
    std::vector<v1::Chunk> chunks;  // Of a mesh, a table, or the first frame.
    std::optional<SourceReader> reader;
    std::vector<FrameFile> frames;
    bool absent = false, followed = false;
    std::shared_ptr<NoteKeeper> notes;
  };

  std::vector<v1::Chunk> MakeMesh(const StreamInfo& mesh, const std::filesystem::path& folder,
                                  const std::set<std::string>& absent, const Notify& read);
  void Check() const;

  ResolvedJob job_;
  std::vector<Input> inputs_;
  double section_doubt_ = 0;
  bool complete_ = true;  // No stream is a mere outline.
};

}  // namespace matident
