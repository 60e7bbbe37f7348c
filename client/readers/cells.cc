#include "client/readers/cells.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

bool MeansNoValue(std::string_view text) {
  constexpr std::array<std::string_view, 14> kWords = {"nan",     "-nan", "nan(ind)", "-nan(ind)", "1.#qnan",
                                                       "-1.#ind", "na",   "n/a",      "#n/a",      "null",
                                                       "none",    "-",    "--",       "---"};
  return text.empty() || std::find(kWords.begin(), kWords.end(), Lowercase(text)) != kWords.end();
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

Cell::Cell(std::string_view text) {
  size_t position = 0;
  while (position < text.size() && text[position] != '.' && text[position] != ',') ++position;
  const char found = position < text.size() ? text[position] : '\0';
  if (const std::optional<double> number = ParseNumber(text, found == ',' ? ',' : '.');
      number && std::abs(*number) < 1e30) {
    kind = Kind::kNumber;
    value = *number;
    mark = found;
    ambiguous = found == ',' && CouldGroupThousands(text, position);
  } else if (!MeansNoValue(text)) {
    kind = Kind::kText;
  }
}

Heading::Heading(std::string_view text) : name(text) {
  for (const std::string_view opening : {"[", "(", "/", " in ", ","}) {
    const size_t position = text.find(opening);
    if (position == 0 || position == std::string_view::npos) continue;
    const bool bracket = opening == "[" || opening == "(";
    if (bracket && !text.ends_with(opening == "[" ? ']' : ')')) continue;
    const std::string_view rest = UnitOfCell(Trim(text.substr(position + (bracket ? 0 : opening.size()))));
    // Only square brackets are sure to hold a unit.
    if (opening != "[" && (rest.empty() || !ParseUnit(rest))) continue;
    name = Trim(text.substr(0, position));
    unit = rest;
    return;
  }
}

std::string_view UnitOfCell(std::string_view text) {
  const bool bracketed =
      (text.starts_with('[') && text.ends_with(']')) || (text.starts_with('(') && text.ends_with(')'));
  return bracketed ? Trim(text.substr(1, text.size() - 2)) : text;
}

}  // namespace matident
