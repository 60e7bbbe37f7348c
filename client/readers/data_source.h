#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "client/readers/table.h"
#include "core/base/units.h"
#include "matident/v1/data.pb.h"
#include "matident/v1/job.pb.h"

namespace matident {

struct FrameFile {
  std::filesystem::path path;
  double time;
};

// Reads the files of one entry of an experiment's data, and names their columns as the protocol does.
// Throws InputError.
class SourceReader {
 public:
  // `key` is the entry's own, and `columns` are those that the job refers to.
  SourceReader(v1::DataSource source, std::string key, std::vector<std::string> columns,
               std::filesystem::path folder);

  std::vector<v1::Chunk> ReadRows() const;
  // In the order of time. `loads_vary` says that even a single frame needs a time.
  std::vector<FrameFile> ListFrames(const UnitSystem& units, bool loads_vary) const;
  std::vector<v1::Chunk> ReadFrame(const FrameFile& frame) const;

 private:
  using Selection = std::vector<std::pair<std::string, const TableColumn*>>;

  Table Read(const std::filesystem::path& path) const;
  const TableColumn* FindRole(const Table& table, const std::string& role, bool required) const;
  const TableColumn& CheckedTimes(const Table& table) const;
  void SelectNamed(const Table& table, Selection& selection) const;

  v1::DataSource source_;
  std::string key_;
  std::vector<std::string> columns_;
  std::filesystem::path folder_;
};

// The chunks of a file that travels as it is.
std::vector<v1::Chunk> ChunksOfFile(const std::filesystem::path& path);

}  // namespace matident
