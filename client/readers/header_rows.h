// The rows of names and units above a table.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "client/readers/heading.h"

namespace matident {

using Cells = std::vector<std::string_view>;

bool IsUnitRow(const Cells& cells);

struct Header {
  std::vector<Heading> headings;
  size_t rows = 0;  // Those that belong to it. The others are titles.
};

// `rows` are the rows of text above a table of `width` columns, from the nearest upward. Where the names in
// one repeat, the row above tells them apart.
Header ReadHeader(std::span<const Cells> rows, size_t width);

// For the headings without a unit, from a line such as "# s, mm, kN", "Units: s, mm, kN" or "Force unit: kN".
void TakeUnitsFromTitle(std::string_view title, char delimiter, std::span<Heading> headings);

}  // namespace matident
