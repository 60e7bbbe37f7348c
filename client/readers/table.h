#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace matident {

struct TableColumn {
  // Why the column cannot be taken as numbers. It matters only if a job uses the column.
  struct Fault {
    long line;
    std::string message;
  };

  std::string name, unit;
  std::vector<double> values;      // NaN for a cell that is empty or holds text.
  std::vector<std::string> texts;  // Only for a column whose first cell is text.
  std::optional<Fault> fault;
};

struct Table {
  std::string source;
  std::vector<TableColumn> columns;
  std::vector<long> lines;  // Of each row.

  // The column with one of these names, ignoring letter case, blanks and punctuation. Null if there is none.
  // Throws InputError if there are several.
  const TableColumn* Find(const std::vector<std::string>& names) const;
  std::vector<std::string> Names() const;
  // Throws the column's fault as an InputError.
  const std::vector<double>& Numbers(const TableColumn& column) const;
};

// Reads delimited text, whatever its encoding, delimiter, decimal mark and title rows. `decimal_mark` settles
// an ambiguous file, and is 0 otherwise. Throws InputError.
Table ParseTable(std::string bytes, const std::string& source, char decimal_mark = 0);
Table ReadTable(const std::filesystem::path& path, char decimal_mark = 0);

}  // namespace matident
