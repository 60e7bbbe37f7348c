#include "client/unpack/number_format.h"

#include <chrono>
#include <cmath>

#include "client/readers/clock.h"
#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {

NumberFormat NumberFormat::Of(unsigned id, const std::string& code) {
  if (code.empty()) {
    if (id == 9 || id == 10) return {Kind::kPercent};
    const bool clock = (id >= 14 && id <= 22) || (id >= 45 && id <= 47);
    return {clock ? Kind::kClock : Kind::kPlain};
  }
  // What stands in quotes or after a backslash is only shown.
  std::string shown, active;
  bool quoted = false;
  for (size_t i = 0; i < code.size() && (quoted || code[i] != ';'); ++i) {
    if (code[i] == '"') {
      quoted = !quoted;
    } else if (!quoted && code[i] == '\\') {
      shown += code.substr(++i, 1);
    } else {
      (quoted ? shown : active) += code[i];
    }
  }
  const auto holds = [&](const char* part) { return Lowercase(active).find(part) != std::string::npos; };
  if (holds(":ss") || holds(":mm") || holds("yy")) return {Kind::kClock};
  if (holds("%")) return {Kind::kPercent};
  const std::string unit(Trim(shown));
  return {Kind::kPlain, ParseUnit(unit) && unit != "-" ? unit : ""};
}

std::string ClockText(double seconds) {
  const auto micros = std::llround(1e6 * seconds);
  return fmt::format("{:02}:{:02}:{:02}.{:06}", micros / 3600000000, micros / 60000000 % 60,
                     micros / 1000000 % 60, micros % 1000000);
}

std::string ClockOfDays(double days, bool from_1904) {
  const bool dated = days > 400;
  const double seconds = kDay * (dated ? days - std::floor(days) : days);
  std::string time = ClockText(seconds);
  if (!dated) return time;
  const std::chrono::year_month_day date(
      std::chrono::sys_days(std::chrono::days(static_cast<int>(days) - (from_1904 ? 24107 : 25569))));
  return fmt::format("{}-{:02}-{:02}{}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()), seconds < 5e-7 ? "" : "T" + time);
}

}  // namespace matident
