#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "client/readers/cells.h"
#include "client/readers/dialect.h"

namespace matident {

// Lines that are no part of a table: empty ones, those of delimiters alone, and comments after '#'.
bool IsFiller(std::string_view line);

inline constexpr size_t kLayoutLines = 300;

// How a table is laid out, as its first few hundred lines show.
struct TableLayout {
  char delimiter = ',';
  size_t first_row = 0;                   // The position of the first line of data.
  std::vector<Heading> headings;          // Numbered from "1" if the table has none.
  std::vector<std::string> header_lines;  // Which machines repeat between blocks, from the lowest upward.
  std::vector<bool> number_columns;
  char grouped_mark = 0;  // The decimal mark, if numbers show that they are grouped.
  Dialect dialect;

  // `opening` has the first lines of the file, if these are not among them.
  explicit TableLayout(std::span<const std::string_view> lines,
                       std::span<const std::string_view> opening = {});

 private:
  void FindHeadings(std::span<const std::string_view> lines);
};

}  // namespace matident
