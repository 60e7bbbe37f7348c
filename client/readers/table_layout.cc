#include "client/readers/table_layout.h"

#include <algorithm>
#include <optional>

#include "client/readers/header_rows.h"
#include "core/base/text.h"

namespace matident {
namespace {

Cells CellsOf(std::string_view line, char delimiter) {
  Cells cells;
  SplitCells(line, delimiter, cells);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

// "NaN" holds a number's place.
Cell::Kind KindOf(std::string_view text) {
  return text.size() == 3 && Lowercase(text) == "nan" ? Cell::Kind::kNumber : Cell(text).kind;
}

size_t CountKind(const Cells& cells, Cell::Kind kind) {
  return std::count_if(cells.begin(), cells.end(),
                       [&](std::string_view text) { return KindOf(text) == kind; });
}

// The one that leaves the most numbers and the least text. The comma is late, since it is a decimal mark too.
char ChooseDelimiter(std::span<const std::string_view> lines) {
  char best = ',';
  double best_score = 0;
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    double score = 0;
    for (const std::string_view line : lines) {
      if (IsFiller(line)) continue;
      const Cells cells = CellsOf(line, delimiter);
      const auto numbers = static_cast<double>(CountKind(cells, Cell::Kind::kNumber));
      if (cells.size() > 1 && numbers > 0)
        score += numbers / (numbers + static_cast<double>(CountKind(cells, Cell::Kind::kText)));
    }
    // A line with both a semicolon and commas splits by the semicolon, even where that leaves more text.
    if (score > (best_score > 0 && best != ',' ? 1.6 : 1) * best_score) {
      best = delimiter;
      best_score = score;
    }
  }
  return best;
}

// Which columns hold numbers, judged by the later lines, where no title rows are.
std::vector<bool> NumberColumns(std::span<const std::string_view> lines, char delimiter) {
  std::vector<Cells> rows;
  for (const std::string_view line : lines) {
    Cells cells = CellsOf(line, delimiter);
    if (!IsFiller(line) && CountKind(cells, Cell::Kind::kNumber) > 0) rows.push_back(std::move(cells));
  }
  // Between short blocks, the titles may outnumber the rows.
  const auto wordy = [](const Cells& cells) {
    return CountKind(cells, Cell::Kind::kText) >= CountKind(cells, Cell::Kind::kNumber);
  };
  if (3 * std::ranges::count_if(rows, wordy) < 2 * std::ssize(rows)) std::erase_if(rows, wordy);
  std::vector<int> votes;
  for (size_t row = rows.size() / 2; row < rows.size(); ++row) {
    votes.resize(std::max(votes.size(), rows[row].size()));
    for (size_t c = 0; c < rows[row].size(); ++c) {
      const Cell::Kind kind = KindOf(rows[row][c]);
      votes[c] += kind == Cell::Kind::kNumber ? 1 : kind == Cell::Kind::kText ? -1 : 0;
    }
  }
  std::vector<bool> numbers;
  for (const int vote : votes) numbers.push_back(vote > 0);
  return numbers;
}

bool IsSoundRow(const Cells& cells, const std::vector<bool>& number_columns) {
  if (!cells.empty() && cells[0].ends_with(':')) return false;
  size_t numbers = 0;
  for (size_t c = 0; c < cells.size(); ++c) {
    const bool beyond = c >= number_columns.size();
    if (!beyond && !number_columns[c]) continue;
    const Cell::Kind kind = KindOf(cells[c]);
    // A row may have one comment more than the others. A row of a table of results has several words.
    if (kind == Cell::Kind::kText && c != number_columns.size()) return false;
    numbers += kind == Cell::Kind::kNumber && !beyond ? 1 : 0;
  }
  // A lone number, such as a count of rows, may stand above a table.
  return numbers >= std::min<size_t>(2, std::max<size_t>(1, std::count(number_columns.begin(),
                                                                       number_columns.end(), true)));
}

// Whether a line without any number is a row all the same: it marks a failed value, or names a file as `row`
// does.
bool IsFailedRow(const Cells& cells, const Cells& row) {
  const auto letters = [](std::string_view text) {
    std::string kept(text);
    std::erase_if(kept, [](char c) { return c >= '0' && c <= '9'; });
    return kept;
  };
  for (size_t c = 0; c < std::min(cells.size(), row.size()); ++c) {
    const bool failed = IsSpreadsheetError(cells[c]) || (cells[c].size() > 1 && cells[c][1] != '-' &&
                                                         Cell(cells[c]).kind == Cell::Kind::kEmpty);
    if (failed || (!cells[c].empty() && letters(cells[c]) == letters(row[c]))) return true;
  }
  return false;
}

// Whether the first line has whole numbers that count up, and stands above the units.
bool NumbersChannels(std::span<const std::string_view> lines, char delimiter) {
  const Cells cells = CellsOf(lines[0], delimiter);
  if (lines.size() < 2 || cells.size() < 2 || (cells[0] != "0" && cells[0] != "1")) return false;
  for (size_t c = 0; c < cells.size(); ++c) {
    if (cells[c] != std::to_string(c + (cells[0] == "1" ? 1 : 0))) return false;
  }
  return !IsFiller(lines[1]) && IsUnitRow(CellsOf(lines[1], delimiter));
}

// Between blanks, a name may have several words. It ends at a wider gap, or with its unit.
Cells JoinWords(const Cells& words, size_t width) {
  for (const bool by_gaps : {true, false}) {
    Cells names;
    bool open = false;
    for (size_t w = 0; w < words.size(); ++w) {
      const char* end = words[w].data() + words[w].size();
      if (!open) names.push_back(words[w]);
      names.back() = {names.back().data(), end};
      const bool wide_gap = w + 1 < words.size() && (words[w + 1].data() - end > 1 || *end == '\t');
      open = by_gaps ? !wide_gap : Heading(names.back()).unit.empty();
    }
    if (names.size() == width) return names;
  }
  return words;
}

// A header may be written as a comment, and NumPy's with another delimiter than its rows. Between blanks, a
// bracketed unit belongs to the name before it.
Cells HeaderCells(std::string_view line, char delimiter, size_t width) {
  const bool comment = IsFiller(line) && Trim(line).starts_with('#') &&
                       !Trim(line).substr(1).starts_with(delimiter == ' ' ? '\0' : delimiter);
  if (comment) line = Trim(line).substr(1);
  Cells cells;
  for (const std::string_view cell : CellsOf(line, delimiter)) {
    if (delimiter == ' ' && !cells.empty() && UnitOfCell(cell) != cell &&
        UnitOfCell(cells.back()) == cells.back()) {
      cells.back() = {cells.back().data(), cell.data() + cell.size()};
    } else {
      cells.push_back(cell);
    }
  }
  const auto dangles = [](std::string_view cell) { return cell.ends_with(',') || cell.ends_with(';'); };
  const bool misfits = cells.size() != width || std::ranges::any_of(cells, dangles);
  for (const char other : {',', ';', '\t'}) {
    if (misfits && width > 1 && (comment || delimiter == ' ') && CellsOf(line, other).size() == width)
      return CellsOf(line, other);
  }

  return delimiter == ' ' && cells.size() > width && width > 1 ? JoinWords(cells, width) : cells;
}

}  // namespace

bool IsFiller(std::string_view line) {
  line = Trim(line);
  return line.find_first_not_of(line.find("---") == std::string_view::npos ? ",;|\t \"" : ",;|\t \"-+:") ==
             std::string_view::npos ||
         (line.starts_with('#') && !IsSpreadsheetError(line)) || line.starts_with("***");
}

TableLayout::TableLayout(std::span<const std::string_view> lines, std::span<const std::string_view> opening) {
  // LabVIEW's titles look like rows, but its names are known.
  const auto names = std::ranges::find_if(lines, [](auto line) { return line.starts_with("X_Value"); });
  const size_t skipped = names == lines.end() ? 0 : names - lines.begin();
  if (skipped == 0 && opening.empty() && !lines.empty() && lines[0].starts_with("LabVIEW Measurement")) {
    first_row = lines.size();
    return;
  }
  FindHeadings(lines.subspan(skipped));
  first_row += skipped;
  number_columns.resize(headings.size());
  for (size_t line = first_row; line < lines.size() && grouped_mark == 0; ++line) {
    for (const std::string_view text : CellsOf(lines[line], delimiter)) {
      if (const Cell cell(text); cell.grouped && cell.mark != 0) grouped_mark = cell.mark;
    }
  }
  std::vector<std::string_view> titles(opening.begin(), opening.end());
  titles.insert(titles.end(), lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(first_row));
  dialect = RecognizeDialect(titles, delimiter, headings);
}

void TableLayout::FindHeadings(std::span<const std::string_view> lines) {
  // No titles are among the last lines.
  constexpr size_t kEnough = 40;
  delimiter = ChooseDelimiter(lines.last(std::min(lines.size(), kEnough)));
  number_columns = NumberColumns(lines, delimiter);
  const size_t width = number_columns.size();
  const auto is_title = [&](size_t line) {
    return IsFiller(lines[line]) || !IsSoundRow(CellsOf(lines[line], delimiter), number_columns) ||
           NumbersChannels(lines.subspan(line), delimiter);
  };
  while (first_row < lines.size() && is_title(first_row)) ++first_row;

  // Upward from there: faulty rows, which must not vanish as titles, and then the rows of the header.
  constexpr size_t kMostHeaderRows = 5;
  std::vector<Cells> rows;
  // Only a table without a header of its own has it in a comment.
  for (const bool in_comments : {false, true}) {
    for (size_t line = first_row; line-- > 0 && rows.size() < kMostHeaderRows;) {
      if (NumbersChannels(lines.subspan(line), delimiter)) continue;
      Cells cells = HeaderCells(lines[line], delimiter, width);
      // R names its rows, and not their column.
      if (cells.size() + 1 == width && first_row < lines.size() && lines[first_row].starts_with("\"1\"") &&
          lines[line].starts_with('"'))
        cells.insert(cells.begin(), "");

      const bool comment = IsFiller(lines[line]);
      if (comment && !(in_comments && Trim(lines[line]).starts_with('#') && cells.size() == width)) continue;
      const bool is_row =
          !IsUnitRow(cells) &&
          (CountKind(cells, Cell::Kind::kNumber) > 0 ||
           (first_row < lines.size() && IsFailedRow(cells, CellsOf(lines[first_row], delimiter))));
      if (is_row && !comment && rows.empty()) {
        first_row = line;
        continue;
      }
      if (is_row || cells.size() < std::min<size_t>(width, 2)) break;
      header_lines.emplace_back(Trim(lines[line]));
      rows.push_back(cells);
    }
    if (!rows.empty()) break;
  }
  Header header = ReadHeader(rows, width);
  headings = std::move(header.headings);
  header_lines.resize(header.rows);
  for (size_t line = first_row; line-- > 0;) TakeUnitsFromTitle(lines[line], delimiter, headings);
}

}  // namespace matident
