#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "client/readers/cells.h"

namespace matident {

// Lines that are no part of a table: empty ones, those of delimiters alone, and comments after '#'.
bool IsFiller(std::string_view line);

inline constexpr size_t kLayoutLines = 300;

// How a table is laid out, as its first few hundred lines show.
struct TableLayout {
  char delimiter = ',';
  size_t first_row = 0;                   // The position of the first line of data.
  std::vector<Heading> headings;          // Numbered from "1" if the table has none.
  std::vector<std::string> header_lines;  // Which machines repeat between blocks.

  explicit TableLayout(std::span<const std::string_view> lines);
};

}  // namespace matident
