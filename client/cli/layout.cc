#include "client/cli/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"

namespace matident {

Rounded RoundToUncertainty(double value, double std_dev) {
  if (!std::isfinite(std_dev)) return {fmt::format("{:.3g}", value), "inf"};
  if (!(std_dev > 0)) return {fmt::format("{:.6g}", value), "0"};
  if (std_dev > 10 * std::abs(value) && value != 0)
    return {fmt::format("{:.1g}", value), fmt::format("{:.2g}", std_dev)};
  const auto exponent = [](double number) { return static_cast<int>(std::floor(std::log10(number))); };
  // 0.0996 rounds up to 0.10, which has its second digit one place earlier.
  const int place = exponent(std_dev / 0.995) - 1;
  const int leading = exponent(std::max(std::abs(value), std_dev / 0.995));
  const int shift = leading >= 7 || leading < -4 ? leading : 0;
  const auto print = [&](double number) {
    const double rounded = std::round(number / std::pow(10.0, place)) * std::pow(10.0, place - shift) + 0.0;
    return fmt::format("{:.{}f}", rounded, std::max(shift - place, 0)) +
           (shift == 0 ? "" : fmt::format("e{}", shift));
  };
  return {print(value), print(std_dev)};
}

size_t TextWidth(const std::string& text) {
  return std::count_if(text.begin(), text.end(),
                       [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; });
}

std::string FormatTable(const std::vector<std::vector<std::string>>& rows, const std::string& alignments,
                        const std::string& indent) {
  std::vector<size_t> widths(alignments.size());
  for (size_t c = 0; c < widths.size(); ++c) {
    for (size_t r = 1; r < rows.size(); ++r)
      widths[c] = std::max(widths[c], TextWidth(Printable(rows[r][c])));
    if (widths[c] > 0) widths[c] = std::max(widths[c], TextWidth(rows[0][c]));
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    std::string line = indent;
    for (size_t c = 0; c < widths.size(); ++c) {
      if (widths[c] == 0) continue;
      const std::string cell = Printable(row[c]);
      const std::string padding(widths[c] - TextWidth(cell), ' ');
      line += (alignments[c] == 'r' ? padding + cell : cell + padding) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string Wrap(const std::string& text, size_t width) {
  std::string wrapped;
  size_t column = 0;
  for (const std::string_view word : Split(text, ' ')) {
    const bool fits = column + 1 + word.size() <= width;
    if (column > 0) wrapped += fits ? " " : "\n  ";
    column = (column == 0 ? 0 : fits ? column + 1 : 2) + word.size();
    wrapped += word;
  }
  return wrapped + "\n";
}

}  // namespace matident
