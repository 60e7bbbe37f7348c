#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "client/readers/source_files.h"

namespace matident {

// Turns a DIC system's table into the columns that the protocol has for a frame. Throws InputError.
class FramePoints {
 public:
  using ListFrames = std::function<std::vector<std::filesystem::path>()>;

  // Other `frames` are read only if they are needed. A point that has failed keeps its row, with empty
  // displacements.
  std::vector<TableColumn> Columns(const SourceFiles& files, const Table& table, const ListFrames& frames);

 private:
  struct Reference {
    std::vector<TableColumn> positions;
    std::map<double, size_t> rows;  // By id.
  };

  bool IsDeformed(const SourceFiles& files, const Table& table, const ListFrames& frames);
  // Of this table's points.
  std::vector<TableColumn> ReferencePositions(const SourceFiles& files, const Table& table,
                                              const ListFrames& frames);

  std::optional<Reference> reference_;
  std::optional<bool> found_deformed_;
  bool described_ = false;
};

}  // namespace matident
