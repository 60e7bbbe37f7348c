#include "client/readers/table_parser.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

TableParser::TableParser(TableLayout layout, std::string source, const TableOptions& options)
    : layout_(std::move(layout)),
      source_(std::move(source)),
      decimal_mark_(options.decimal_mark != 0 ? options.decimal_mark : layout_.grouped_mark),
      row_(layout_.headings.size()),
      clocks_(layout_.headings.size(), ClockColumn(options.date_order)) {
  Reset();
}

void TableParser::Reset() {
  table_ = {.source = source_, .dialect = layout_.dialect};
  for (const Heading& heading : layout_.headings) table_.columns.push_back(ColumnUnder(heading));
  first_marks_.assign(layout_.headings.size(), {});
}

void TableParser::BeginBlock(unsigned number, const Dialect& dialect) {
  table_.blocks.push_back({number, rows()});
  layout_.dialect.even_times = dialect.even_times;
  rows_in_block_ = 0;
}

bool TableParser::AddPlainLine(std::string_view line, long number) {
  // So many numbers with one mark, and none with the other, have settled it.
  constexpr long kSettled = 50;
  const char mark = commas_ > 0 ? ',' : '.';
  if (std::max(points_, commas_) < kSettled || std::min(points_, commas_) > 0 || mark == layout_.delimiter ||
      (decimal_mark_ != 0 ? decimal_mark_ != mark : mark == ',' && !CommasAreDecimal()))
    return false;
  const fast_float::parse_options options(fast_float::chars_format::general, mark);
  const char *at = line.data(), *end = at + line.size();
  const bool blanks = layout_.delimiter == ' ';
  for (double& value : row_) {
    while (at < end && *at == ' ') ++at;
    const auto parsed = fast_float::from_chars_advanced(at, end, value, options);
    if (parsed.ec != std::errc() || !(std::abs(value) < 1e30)) return false;
    for (at = parsed.ptr; !blanks && at < end && *at == ' ';) ++at;
    if (at < end && *at++ != layout_.delimiter) return false;
  }
  if (at < end || std::ranges::any_of(table_.columns, [](const auto& c) { return !c.texts.empty(); }))
    return false;
  for (size_t c = 0; c < row_.size(); ++c) table_.columns[c].values.push_back(row_[c]);
  ++(mark == '.' ? points_ : commas_);
  table_.lines.push_back(number);
  return true;
}

TableParser::Likeness TableParser::Judge(std::string_view line) {
  static const std::vector<std::string_view> summaries = Split(
      "total sum summe mean average avg mittelwert median max maximum min minimum std stdev stddev", ' ');
  SplitCells(line, layout_.delimiter, cells_);
  const size_t width = table_.columns.size();
  while (cells_.size() > width && cells_.back().empty()) cells_.pop_back();
  size_t expected = 0, numbers = 0, words = 0, missing = 0;
  for (size_t c = 0; c < width; ++c) {
    if (!layout_.number_columns[c]) continue;
    ++expected;
    const Cell::Kind kind = c < cells_.size() ? Cell(cells_[c]).kind : Cell::Kind::kEmpty;
    missing += c < cells_.size() ? 0 : 1;
    numbers += kind == Cell::Kind::kNumber ? 1 : 0;
    words += kind == Cell::Kind::kText ? 1 : 0;
  }
  // In a column of labels, "max" and "min" may mark the rows themselves.
  static const std::vector<std::string_view> totals = Split("total sum summe", ' ');
  if (!layout_.number_columns[0] && std::ranges::count(totals, LooseName(cells_[0])) > 0)
    return Likeness::kOther;
  if (words == 0 && missing == 0 && cells_.size() <= width) return Likeness::kRow;
  if (cells_[0].ends_with(':') || std::ranges::count(summaries, LooseName(cells_[0])) > 0)
    return Likeness::kOther;
  // A row in which all has failed repeats one word.
  const bool alike = cells_.size() == width && (expected <= 1 || cells_[width - 1] == cells_[width - 2]);
  return (numbers > 0 && (2 * numbers >= expected || words == 0)) || alike ? Likeness::kDamagedRow
                                                                           : Likeness::kOther;
}

void TableParser::AddLine(std::string_view line, long number, bool unfinished) {
  if (IsFiller(line) || std::ranges::find(layout_.header_lines, Trim(line)) != layout_.header_lines.end())
    return;
  SplitCells(line, layout_.delimiter, cells_);
  const size_t width = table_.columns.size();
  while (cells_.size() > width && cells_.back().empty()) cells_.pop_back();
  if (cells_.size() > width) {
    RefuseFile(
        source_, number, "the row has {} cells, but the table has {} columns. {}", cells_.size(), width,
        layout_.delimiter == ',' ? "If numbers have decimal commas, export with semicolons between the cells."
                                 : "Name every column, or mend the row.");
  }
  // Between blanks, an empty cell leaves no trace of which one it was.
  if (cells_.size() < width && (unfinished || layout_.delimiter == ' ')) {
    RefuseFile(source_, number, "the row has only {} of {} cells. {}", cells_.size(), width,
               unfinished ? "The file is cut off: copy it again, or remove the row."
                          : "Write NaN for a missing value.");
  }
  cells_.resize(width);
  for (size_t c = 0; c < width; ++c) AddCell(c, number);
  if (const auto& even = layout_.dialect.even_times; even && cells_[0].empty())
    table_.columns[0].values.back() = even->first + even->second * static_cast<double>(rows_in_block_++);
  table_.lines.push_back(number);
}

double TableParser::ClockValue(size_t c, const ClockReading& reading, long line) {
  using Clock = TableColumn::Clock;
  TableColumn& column = table_.columns[c];
  column.unit = "s";
  // A spreadsheet writes midnight as the date alone.
  if (column.clock != Clock::kBoth)
    column.clock = !reading.has_date ? Clock::kTimeOfDay : reading.has_time ? Clock::kBoth : Clock::kDate;
  const double value = clocks_[c].Next(reading);
  if (std::isnan(value) && !column.fault) {
    column.fault = {line, fmt::format("it is not clear whether the day or the month comes first in {}. Set "
                                      "'date_order: day_first' or 'month_first' for this data.",
                                      Quoted(cells_[c]))};
  }
  return value;
}

void TableParser::AddCell(size_t c, long line) {
  const std::string_view text = cells_[c];
  Cell cell(text);
  TableColumn& column = table_.columns[c];
  if (cell.clock) cell.value = ClockValue(c, *cell.clock, line);
  if (cell.kind == Cell::Kind::kText && layout_.dialect.words_fail) cell.kind = Cell::Kind::kEmpty;
  if (cell.ambiguous && decimal_mark_ != 0 && cell.mark != decimal_mark_) {
    cell.value = std::round(1000 * cell.value);
    cell.mark = 0;
  }
  if (!column.texts.empty() || (column.values.empty() && cell.kind == Cell::Kind::kText))
    column.texts.emplace_back(text);
  column.values.push_back(cell.kind == Cell::Kind::kNumber ? cell.value : NAN);
  if (text == kUncomputedCell && !column.fault) {
    column.fault = {line,
                    fmt::format("the formulas in the column {} were never computed. Open the workbook in a "
                                "spreadsheet, and save it.",
                                Quoted(column.name))};
  }
  if (cell.kind == Cell::Kind::kText && !column.fault) {
    column.fault = {line,
                    fmt::format("{} in the column {} is not a number. Correct the cell, or leave it empty.",
                                Quoted(text), Quoted(column.name))};
  }
  if (cell.mark == 0) return;
  ++(cell.mark == '.' ? points_ : commas_);
  MarkUse& use = first_marks_[c][cell.mark == '.' ? 0 : 1];
  if (use.line == 0) use = {line, std::string(text)};
  sure_comma_ = sure_comma_ || (cell.mark == ',' && !cell.ambiguous);
}

Table TableParser::Take() {
  const char mark = decimal_mark_ != 0 ? decimal_mark_ : CommasAreDecimal() ? ',' : '.';
  for (size_t c = 0; c < first_marks_.size(); ++c) {
    const MarkUse& stray = first_marks_[c][mark == '.' ? 1 : 0];
    TableColumn& column = table_.columns[c];
    if (stray.line == 0 || column.fault) continue;
    const std::string cell = Quoted(stray.text) + " in the column " + Quoted(column.name);
    column.fault = {
        stray.line,
        points_ == 0 && decimal_mark_ == 0
            ? "the comma of " + cell +
                  " may be a decimal mark or group thousands. Set 'decimal_mark: comma' for this data if "
                  "it is a decimal mark, and 'decimal_mark: point' if not."
            : cell + " does not go with the file's decimal mark '" + mark +
                  "'. If it groups thousands, set 'decimal_mark' for this data."};
  }
  Table table = std::move(table_);
  Reset();
  return table;
}

}  // namespace matident
