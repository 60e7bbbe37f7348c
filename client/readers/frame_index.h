#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/readers/table.h"

namespace matident {

// Finds the file that a row of a table of frame times is about: by its name, by the last number in its name,
// or by their order.
class FrameIndex {
 public:
  explicit FrameIndex(std::vector<std::filesystem::path> files);

  const std::vector<std::filesystem::path>& files() const { return files_; }
  // `position` counts the table's rows from its first.
  std::optional<size_t> Find(const Table& times, size_t row, size_t position) const;
  // The file of each row. Only a camera's log may have rows without one, for images that were not correlated.
  // Throws InputError.
  std::vector<std::optional<size_t>> FilesOfRows(const Table& times) const;
  // What the row calls its frame. Empty if the table goes by order.
  static std::string Label(const Table& times, size_t row);
  // Whether the row is about a camera's image, which need not have a frame.
  static bool NamesImage(const Table& times, size_t row);
  // How many intervals each file lies after the first. A gap in the numbers of their names is one in time.
  std::vector<double> Counts() const;

 private:
  std::vector<std::filesystem::path> files_;
  std::map<std::string, size_t> by_name_, by_number_;
};

}  // namespace matident
