// Lines of delimited text, and what their cells hold.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/readers/clock.h"

namespace matident {

// Trimmed, and without their quotes. A space as `delimiter` means any run of blanks.
void SplitCells(std::string_view line, char delimiter, std::vector<std::string_view>& cells);

// A line that is quoted as a whole, without those quotes. `room` may hold the result.
std::string_view Unwrapped(std::string_view line, std::string& room);

struct Cell {
  enum class Kind { kEmpty, kText, kNumber };  // A clock time or a date is a number.

  Kind kind = Kind::kEmpty;  // NaN and its like are empty, and an overflow mark such as 1e38 is text.
  double value = 0;
  char mark = 0;  // The decimal mark, if the number has one.
  // The mark could as well group thousands, as in "1,234".
  bool ambiguous = false;
  bool grouped = false;  // Its digits are grouped beyond doubt, as in "1.234,5".
  std::optional<ClockReading> clock;

  explicit Cell(std::string_view text);
};

// Such as #DIV/0!, #NAME? and #N/A.
bool IsSpreadsheetError(std::string_view text);
// It stands in a sheet's text for a formula that has no stored value.
inline constexpr std::string_view kUncomputedCell = "#UNSAVED!";

}  // namespace matident
