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
  TableParser(TableLayout layout, std::string source, char decimal_mark);

  // Throws InputError for a row of the wrong length, and is then as before. `unfinished` says that no line
  // end follows.
  void AddLine(std::string_view line, long number, bool unfinished);
  char delimiter() const { return layout_.delimiter; }
  // The rows since the last call.
  Table Take();

 private:
  struct MarkUse {
    long line = 0;
    std::string text;
  };

  void Reset();
  void AddCell(size_t c, long line);

  TableLayout layout_;
  std::string source_;
  char decimal_mark_;
  Table table_;
  std::vector<std::string_view> cells_;
  std::vector<std::array<MarkUse, 2>> first_marks_;  // For each column: its first point, and its first comma.
  long points_ = 0, commas_ = 0;
  bool sure_comma_ = false;
};

}  // namespace matident
