#include "client/readers/cells.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"

namespace matident {
namespace {

// Windows programs write "not a number" in the user's language.
bool MeansNoValue(std::string_view text) {
  static const std::vector<std::string_view> words = Split(
      "nan|nan(ind)|1#qnan|1#ind|1,#qnan|1,#ind|na|n/a|#n/"
      "a|#nv|null|none|ndef|neun|nonnumérique|nonunnumeroreale|"
      "nietnumeriek|geengetal|nan(geengetal)|nan(nãoéumnúmero)|niejestliczbą|neníčíslo|nemszám|epäluku|"
      "нечисло|非数字|nan(非数値)|非數值",
      '|');
  if (text.size() > 40) return false;
  if (IsSpreadsheetError(text)) return text != kUncomputedCell;
  return (text.size() <= 3 && text.find_first_not_of('-') == std::string_view::npos) ||
         std::ranges::find(words, LooseName(text)) != words.end();
}

// "1.234,5", "1,234,567", "1 234" and "1'234.5" without their grouping. Empty for any other text.
std::string Ungrouped(std::string_view text) {
  const auto digits = [&] { return std::min(text.find_first_not_of("0123456789"), text.size()); };
  std::string plain;
  const auto take = [&](size_t count) {
    plain += text.substr(0, count);
    text.remove_prefix(count);
  };
  if (text.starts_with('-') || text.starts_with('+')) take(1);
  if (digits() < 1 || digits() > 3 || text[0] == '0') return {};
  take(digits());
  for (const std::string_view separator : {".", ",", " ", "'", "’", "\xC2\xA0", "\xE2\x80\xAF"}) {
    if (!text.starts_with(separator)) continue;
    while (text.starts_with(separator)) {
      text.remove_prefix(separator.size());
      if (digits() != 3) return {};
      take(3);
    }
    return plain + std::string(text);
  }
  return {};
}

bool CouldGroupThousands(std::string_view number, size_t mark) {
  const size_t first = number.find_first_of("0123456789");
  return first < mark && mark - first <= 3 && number[first] != '0' && number.size() == mark + 4 &&
         number.find_first_of("eE") == std::string_view::npos;
}

}  // namespace

void SplitCells(std::string_view line, char delimiter, std::vector<std::string_view>& cells) {
  cells.clear();
  const bool blanks = delimiter == ' ';
  if (blanks) line = Trim(line);
  while (true) {
    while (!line.empty() && (line[0] == ' ' || (blanks && line[0] == '\t'))) line.remove_prefix(1);
    size_t search_from = 0;
    if (line.starts_with('"')) {
      // Inside quotes, a doubled quote is a character.
      search_from = line.find('"', 1);
      while (search_from < line.size() - 1 && line[search_from + 1] == '"')
        search_from = line.find('"', search_from + 2);
      if (search_from == std::string_view::npos) search_from = 0;
    }
    const size_t end = blanks ? line.find_first_of(" \t", search_from) : line.find(delimiter, search_from);
    std::string_view cell = Trim(line.substr(0, end));
    if (search_from > 0 && cell.size() == search_from + 1) cell = Trim(cell.substr(1, search_from - 1));
    cells.push_back(cell);
    if (end == std::string_view::npos) return;
    line.remove_prefix(end + 1);
  }
}

std::string_view Unwrapped(std::string_view line, std::string& room) {
  if (line.size() < 3 || line.front() != '"' || line.back() != '"') return line;
  room.clear();
  for (size_t i = 1; i + 1 < line.size(); ++i) {
    if (line[i] == '"' && line[++i] != '"') return line;
    room += line[i];
  }
  return ParseNumber(room, ',') ? line : room;
}

Cell::Cell(std::string_view text) {
  const auto parse = [&](std::string_view digits) {
    const size_t position = digits.find_first_of(".,");
    const char found = position == std::string_view::npos ? '\0' : digits[position];
    const std::optional<double> number = ParseNumber(digits, found == ',' ? ',' : '.');
    if (!number || std::abs(*number) >= 1e30) return false;
    value = *number;
    mark = found;
    ambiguous = found != 0 && !grouped && CouldGroupThousands(digits, position);
    return true;
  };
  if (text.empty()) return;
  if (!parse(text)) {
    grouped = true;
    grouped = parse(Ungrouped(text));
    if (!grouped && !(clock = ParseClock(text))) {
      if (!MeansNoValue(text)) kind = Kind::kText;
      return;
    }
  }
  kind = Kind::kNumber;
}

bool IsSpreadsheetError(std::string_view text) {
  if (!text.starts_with('#')) return false;
  const size_t end = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1);
  return text.starts_with("#N/A") || (end > 1 && end < text.size() && (text[end] == '!' || text[end] == '?'));
}

}  // namespace matident
