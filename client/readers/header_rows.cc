#include "client/readers/header_rows.h"

#include <algorithm>
#include <map>
#include <optional>

#include "client/readers/cells.h"
#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

bool IsUnitCell(std::string_view text) {
  return UnitOfCell(text) != text || ParseUnit(text) || IsPixelUnit(text);
}

bool IsSureUnit(std::string_view text) {
  return !text.empty() && IsUnitCell(text) && (text == "V" || !IsDoubtfulUnit(text));
}

// Each of its cells is a unit, and not all of them could be names.
bool IsSureUnitRow(const Cells& cells) {
  return IsUnitRow(cells) && std::ranges::all_of(cells, IsUnitCell) && std::ranges::any_of(cells, IsSureUnit);
}

template <typename Names>
std::map<std::string_view, int> Counts(const Names& names) {
  std::map<std::string_view, int> counts;
  for (const auto& name : names) ++counts[name];
  return counts;
}

bool NeedMore(const std::vector<std::string>& names) {
  const auto blanks = std::ranges::count(names, "");
  return 2 * blanks > std::ssize(names) || std::ranges::any_of(Counts(names), [](const auto& entry) {
           return !entry.first.empty() && entry.second > 1;
         });
}

// Puts the row above into the names that are blank or repeated. A cell there stands for the empty ones after
// it.
void Qualify(const Cells& above, std::vector<std::string>& names,
             std::vector<std::vector<std::string>>& aliases) {
  const std::vector<std::string> lower = names;
  std::map<std::string_view, int> own = Counts(lower), upper = Counts(above);
  const bool complete = above.size() == names.size() && upper[""] <= 1;
  std::string_view group;
  for (size_t c = 0; c < names.size(); ++c) {
    const std::string_view cell = c < above.size() ? above[c] : "";
    if (!cell.empty()) group = cell;
    if (group.empty() || (!lower[c].empty() && own[lower[c]] == 1)) continue;
    const std::string both(Trim(std::string(group) + " " + lower[c]));
    const bool alone = complete && !cell.empty() && upper[cell] == 1 && Heading(lower[c]).unit.empty();
    names[c] = alone ? std::string(cell) : both;
    aliases[c].push_back(both);
  }
}

// The row of units, among the lowest three. One that is not the lowest must be beyond doubt.
std::optional<size_t> FindUnitRow(std::span<const Cells> rows) {
  if (rows.size() > 1 && IsUnitRow(rows[0]) && rows[1].size() >= rows[0].size()) return 0;
  if (rows.size() > 2 && IsUnitRow(rows[0]) && rows[2].size() >= rows[0].size() && IsSureUnitRow(rows[0]))
    return 0;
  // A name may span the last columns.
  if (rows.size() > 1 && IsSureUnitRow(rows[0]) && rows[1].size() > std::max<size_t>(2, rows[0].size() / 2))
    return 0;
  for (size_t r = 1; r < std::min<size_t>(rows.size(), 3); ++r) {
    const bool below_names =
        r + 1 < rows.size() && rows[r + 1].size() == rows[r].size() && !IsUnitRow(rows[r + 1]);
    if (below_names && IsUnitRow(rows[r]) && std::ranges::count_if(rows[r], IsSureUnit) > 1) return r;
    if (rows[r].size() > 1 && IsSureUnitRow(rows[r])) return r;
  }
  return std::nullopt;
}

}  // namespace

bool IsUnitRow(const Cells& cells) {
  std::ptrdiff_t units = 0, others = 0;
  for (const std::string_view text : cells) {
    // These are as often the names of quantities.
    if (text.empty() || text == "1" || text == "F" || text == "C" || text == "K" || text == "J") continue;
    const bool symbol =
        text.size() == 1 && std::isalpha(static_cast<unsigned char>(text[0])) != 0 && text != "A";
    if (Cell(text).kind == Cell::Kind::kNumber || (symbol && !IsUnitCell(text))) return false;
    ++(IsUnitCell(text) ? units : others);
  }
  const auto is_text = [](std::string_view text) { return Cell(text).kind == Cell::Kind::kText; };
  return units > 0 && units >= others && std::ranges::any_of(cells, is_text);
}

void TakeUnitsFromTitle(std::string_view title, char delimiter, std::span<Heading> headings) {
  title = Trim(title);
  const bool comment = title.starts_with('#');
  if (comment) title = Trim(title.substr(1));
  const std::string lower = Lowercase(title);
  const auto take = [](Heading& heading, std::string_view unit) {
    if (heading.unit.empty()) heading.TakeUnit(unit);
  };
  constexpr std::string_view kGaps = ":=,;\t \"";
  for (const std::string_view word : {"units", "unit", "einheiten", "einheit"}) {
    const size_t at = lower.find(word), end = at + word.size();
    if (at == lower.npos || end >= title.size() || kGaps.find(title[end]) == kGaps.npos) continue;
    const std::string_view rest = title.substr(std::min(title.find_first_not_of(kGaps, end), title.size()));
    const std::string subject = LooseName(title.substr(0, at));
    if (subject.empty()) return TakeUnitsFromTitle("#" + std::string(rest), delimiter, headings);
    for (Heading& heading : headings) {
      if (LooseName(heading.name) == subject) take(heading, rest.substr(0, rest.find_last_not_of(kGaps) + 1));
    }
    return;
  }
  Cells cells;
  for (const char mark : {delimiter, ','}) {
    SplitCells(title, mark, cells);
    if (!comment || cells.size() != headings.size() || cells.size() < 2) continue;
    const auto is_bare_unit = [](std::string_view cell) { return ParseUnit(UnitOfCell(cell)).has_value(); };
    if (!IsUnitRow(cells) || !std::ranges::all_of(cells, is_bare_unit)) continue;
    for (size_t c = 0; c < cells.size(); ++c) take(headings[c], cells[c]);
  }
}

Header ReadHeader(std::span<const Cells> rows, size_t width) {
  const std::optional<size_t> unit_row = FindUnitRow(rows);
  Header header{.rows = unit_row ? *unit_row + 1 : 0};
  std::vector<std::string> names;
  std::vector<std::vector<std::string>> aliases;
  // Below the units, a row says how each column was processed, if the names stand above them.
  const bool names_above = unit_row && *unit_row + 1 < rows.size() && rows[*unit_row + 1].size() >= width;
  for (size_t r = names_above ? *unit_row + 1 : 0; r < rows.size(); ++r) {
    if (r == unit_row) continue;
    if (names.empty()) {
      names.assign(rows[r].begin(), rows[r].end());
      if (unit_row) names.resize(std::max(names.size(), rows[*unit_row].size()));
      aliases.resize(names.size());
    } else {
      const bool is_title = rows[r].size() < 2 || rows[r].size() > names.size() || rows[r][0].ends_with(':');
      if (!NeedMore(names) || (is_title && rows[r].size() != names.size())) break;
      Qualify(rows[r], names, aliases);
    }
    header.rows = std::max(header.rows, r + 1);
  }
  const bool units_alone = !unit_row && !rows.empty() && IsSureUnitRow(rows[0]);
  for (size_t c = 0; c < (rows.empty() ? width : names.size()); ++c) {
    Heading& heading = header.headings.emplace_back(rows.empty() ? "" : names[c]);
    if (unit_row && c < rows[*unit_row].size()) heading.TakeUnit(rows[*unit_row][c]);
    if (units_alone && c < rows[0].size()) heading.TakeUnit(rows[0][c]);
    if (heading.name.empty()) heading.name = std::to_string(c + 1);
    if (rows.empty() || aliases[c].empty()) continue;
    heading.aliases.insert(heading.aliases.end(), aliases[c].begin(), aliases[c].end());
    // A recorder adds the socket to a channel's name, as in "Gauge (0.A1)".
    if (const size_t remark = heading.name.rfind(" (");
        remark != std::string::npos && heading.name.ends_with(')') &&
        std::isdigit(static_cast<unsigned char>(heading.name[remark + 2])) != 0)
      heading.name.erase(remark);
  }
  ReconcileHeadings(header.headings);
  return header;
}

}  // namespace matident
