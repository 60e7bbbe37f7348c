#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "client/readers/frame_index.h"
#include "client/readers/frame_points.h"
#include "client/readers/source_clock.h"
#include "matident/v1/data.pb.h"

namespace matident {

struct FrameFile {
  std::filesystem::path path;
  double time;
};

// What a table needs of a clock. A curve may lack one, and in sweeps it may also start again.
enum class Timing { kRecord, kCurve, kSweeps };

// Reads one entry of an experiment's data, prepares it as its keys say, and names its columns as the protocol
// does. Throws InputError.
class SourceReader {
 public:
  // `columns` are those that the job refers to, and `loads` those of them that load the specimen.
  SourceReader(SourceFiles files, std::vector<std::string> columns, std::vector<std::string> loads = {},
               std::shared_ptr<ClockOrigin> origin = std::make_shared<ClockOrigin>());

  const SourceFiles& files() const { return files_; }
  const std::vector<std::string>& columns() const { return columns_; }
  // The same, with its messages going there.
  SourceReader Telling(ReadingNotes notes) const {
    return {files_.Telling(std::move(notes)), columns_, loads_, origin_};
  }
  const v1::DataSource& source() const { return files_.source(); }
  // It must not outlive this.
  SourceClock Clock() const { return {files_, origin_}; }
  // Of the table, or the pattern of the frames.
  std::filesystem::path path() const;
  std::filesystem::path times_path() const { return files_.Resolve(source().times()); }

  // With `lenient`, a column that the file lacks comes empty. A `curve` needs no times.
  std::vector<v1::Chunk> ReadRows(bool lenient = false, Timing timing = Timing::kRecord) const;
  // The job's columns of a table, which may be a single row.
  std::vector<v1::Chunk> RowsOf(const Table& table, std::vector<double> times, bool counted = false) const;
  // A chunk with the columns that the job needs, but without rows.
  v1::Chunk Outline() const;

  FrameIndex MatchFrames() const;
  // In the order of time. `loads_vary` says that even a single frame needs a time.
  std::vector<FrameFile> ListFrames(bool loads_vary) const;
  std::vector<v1::Chunk> ReadFrame(const FrameFile& frame) const;

 private:
  using Selection = std::vector<std::pair<std::string, const TableColumn*>>;

  void SelectNamed(const Table& table, Selection& selection) const;
  void DropEmptyRows(Table& table, const TableColumn* clock) const;
  void Thin(Table& table, std::vector<double>& times) const;
  std::vector<FrameFile> TimedFrames(const FrameIndex& index, bool loads_vary) const;

  SourceFiles files_;
  std::vector<std::string> columns_, loads_;
  std::shared_ptr<ClockOrigin> origin_;
  mutable FramePoints points_;
};

// The chunks of a mesh, as ReadMeshFile gives it.
std::vector<v1::Chunk> ChunksOfFile(const std::filesystem::path& path, const std::filesystem::path& folder,
                                    const Notify& included);
std::vector<v1::Chunk> ChunksOfBytes(const std::string& bytes);

}  // namespace matident
