#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/readers/clock.h"
#include "client/readers/dialect.h"

namespace matident {

struct TableColumn {
  // Why the column cannot be taken as numbers. It matters only if a job uses the column.
  struct Fault {
    long line;
    std::string message;
    std::string source;  // Empty for the table's own.
  };

  enum class Clock { kNone, kTimeOfDay, kDate, kBoth };

  std::string name, unit;
  std::vector<double> values;      // NaN for a cell that is empty or holds text.
  std::vector<std::string> texts;  // Only for a column whose first cell is text.
  std::optional<Fault> fault;
  Clock clock = Clock::kNone;        // Its values are then seconds: since midnight, or since 1970.
  std::vector<std::string> aliases;  // As in Heading.
  bool computed = false;

  // Its unit must convert to that one.
  void ConvertTo(const std::string& to);
};

// Without values.
TableColumn ColumnUnder(const Heading& heading);

struct Table {
  // The rows below one header. Blocks are counted through the whole file, from 1.
  struct Block {
    unsigned number;
    size_t first_row;
    std::string source;  // Of a table from several files.
  };

  std::string source;
  std::vector<TableColumn> columns;
  std::vector<long> lines;  // Of each row.
  std::vector<Block> blocks;
  Dialect dialect;
  std::vector<std::string> notes;  // On what else the file holds.

  // The column with one of these names, ignoring letter case, blanks and punctuation. Null if there is none.
  // A single name may also be a whole header, or a position from 1. Throws InputError if there are several.
  const TableColumn* Find(const std::vector<std::string>& names) const;
  std::vector<std::string> Names() const;
  // Throws the column's fault as an InputError.
  const std::vector<double>& Numbers(const TableColumn& column) const;
  // By the vendor's mark.
  bool Failed(size_t row) const;
  // These rows, which ascend, and no others.
  void Keep(const std::vector<size_t>& rows);
  // Adds the rows of a table with the same columns.
  void Append(Table piece);
  // The file that a row is from.
  const std::string& SourceOf(size_t row) const;
};

// What settles a file that could be read either way.
struct TableOptions {
  char decimal_mark = 0;
  DateOrder date_order = DateOrder::kUnknown;
  std::string encoding, sheet;
  unsigned block = 0;  // By default, all blocks with the header that has the most rows.
};

// Reads delimited text, a workbook or a binary file, whatever its encoding, delimiter, decimal mark, titles
// and vendor. Throws InputError.
Table ParseTable(const std::string& bytes, const std::string& source, const TableOptions& options = {});
Table ReadTable(const std::filesystem::path& path, const TableOptions& options = {});

}  // namespace matident
