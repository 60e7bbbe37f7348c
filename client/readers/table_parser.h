#pragma once

#include <array>
#include <string>
#include <vector>

#include "client/readers/table.h"
#include "client/readers/table_layout.h"

namespace matident {

// Turns the lines below a table's header into rows.
class TableParser {
 public:
  enum class Likeness { kRow, kDamagedRow, kOther };

  TableParser(TableLayout layout, std::string source, const TableOptions& options);

  const TableLayout& layout() const { return layout_; }
  size_t rows() const { return table_.lines.size(); }
  // The next rows are of this file.
  void Rename(const std::string& source) { table_.source = source_ = source; }

  // The quick way, for a line of plain numbers alone. False if it has not taken the line.
  bool AddPlainLine(std::string_view line, long number);
  Likeness Judge(std::string_view line);
  // Throws InputError for a row of the wrong length, and is then as before. `unfinished` says that no line
  // end follows.
  void AddLine(std::string_view line, long number, bool unfinished);
  // The rows that follow are below a header of their own, which has this `dialect`.
  void BeginBlock(unsigned number, const Dialect& dialect);
  // The rows since the last call.
  Table Take();

 private:
  struct MarkUse {
    long line = 0;
    std::string text;
  };

  void Reset();
  void AddCell(size_t c, long line);
  double ClockValue(size_t c, const ClockReading& reading, long line);
  // Semicolons are what a spreadsheet writes where the comma is the decimal mark.
  bool CommasAreDecimal() const { return (sure_comma_ || layout_.delimiter == ';') && commas_ > points_; }

  TableLayout layout_;
  std::string source_;
  char decimal_mark_;  // If it is known, the other one may group digits.
  Table table_;
  std::vector<std::string_view> cells_;
  std::vector<double> row_;
  std::vector<ClockColumn> clocks_;
  std::vector<std::array<MarkUse, 2>> first_marks_;  // For each column: its first point, and its first comma.
  long points_ = 0, commas_ = 0, rows_in_block_ = 0;
  bool sure_comma_ = false;
};

}  // namespace matident
