#pragma once

#include <string>

namespace matident {

// What the format of a cell in Excel says of its number.
struct NumberFormat {
  enum class Kind { kPlain, kClock, kPercent };

  Kind kind = Kind::kPlain;
  std::string unit;  // As in 0.00" kN".

  // From its code, which is empty for one of Excel's own.
  static NumberFormat Of(unsigned id, const std::string& code);
};

// As in "01:02:03.500000".
std::string ClockText(double seconds);
// Excel counts days from 1900, or from 1904. A small count is a duration.
std::string ClockOfDays(double days, bool from_1904);

}  // namespace matident
