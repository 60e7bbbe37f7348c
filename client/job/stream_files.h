#pragma once

#include <filesystem>
#include <fstream>
#include <functional>

#include "matident/v1/data.pb.h"

namespace matident {

// Writes rows as CSV that reads back to the very same numbers, names and units. Throws if it cannot.
class TableWriter {
 public:
  explicit TableWriter(const std::filesystem::path& path);

  // The columns are those of the first call. `keeps` may leave out rows by their number.
  void Write(const v1::Rows& rows, const std::function<bool(int row)>& keeps = {});
  void Close();

 private:
  std::filesystem::path path_;
  std::ofstream file_;
  std::vector<std::string> names_;
};

// Makes its folder too.
void WriteWholeFile(const std::filesystem::path& path, const std::string& bytes);

// Adds it to its file below `folder`. One that begins anew is a new file, as a follower would see it.
void WritePiece(const v1::FilePiece& piece, const std::filesystem::path& folder);

}  // namespace matident
