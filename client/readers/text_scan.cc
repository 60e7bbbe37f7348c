#include "client/readers/text_scan.h"

#include <algorithm>
#include <set>

#include "client/readers/header_rows.h"
#include "client/readers/table_parser.h"
#include "client/readers/text_lines.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

using Likeness = TableParser::Likeness;

class Scanner {
 public:
  Scanner(std::istream& input, std::string head, const std::string& source, const TableOptions& options,
          const TakePiece& take)
      : lines_(input, std::move(head), source, options.encoding),
        source_(source),
        options_(options),
        take_(take) {}

  TableScan Run() {
    FindFirstBlock();
    while (const TextLines::Line* line = lines_.Peek()) {
      if (wanted_ && parser().AddPlainLine(line->text, line->number)) {
        lines_.Skip();
        Flush(false);
      } else if (IsFiller(line->text)) {
        last_filler_ = line->number;
        lines_.Skip();
      } else if (parser().Judge(line->text) == Likeness::kRow) {
        TakeRow();
      } else {
        PassInterlude();
      }
    }
    for (current_ = 0; current_ < kinds_.size(); ++current_) Flush(true);
    return Conclude();
  }

 private:
  // The blocks under one header.
  struct Kind {
    TableParser parser;
    unsigned first_block;
    size_t rows = 0;
  };

  TableParser& parser() { return kinds_[current_].parser; }

  std::vector<std::string_view> Ahead(size_t count) {
    lines_.Peek(count);
    std::vector<std::string_view> texts;
    for (size_t i = 0; i < count && lines_.Peek(i) != nullptr; ++i) texts.push_back(lines_.Peek(i)->text);
    return texts;
  }

  void Flush(bool all) {
    constexpr size_t kPieceCells = 1 << 17;
    if (parser().rows() * parser().layout().headings.size() < (all ? 1 : kPieceCells)) return;
    kinds_[current_].rows += parser().rows();
    take_(current_, parser().Take());
  }

  void TakeRow() {
    const TextLines::Line& line = *lines_.Peek();
    if (wanted_) parser().AddLine(line.text, line.number, line.unfinished);
    lines_.Skip();
    Flush(false);
  }

  void BeginBlock(const TableLayout& layout) {
    constexpr size_t kMostKinds = 100;
    const auto same = [&](const Kind& kind) {
      return kind.parser.layout().header_lines == layout.header_lines;
    };
    current_ = std::ranges::find_if(kinds_, same) - kinds_.begin();
    ++blocks_;
    if (current_ == kMostKinds)
      RefuseFile(source_, lines_.Peek()->number, "there are over 100 tables. Export one.");
    if (current_ == kinds_.size()) kinds_.push_back({TableParser(layout, source_, options_), blocks_});
    wanted_ = options_.block == 0 || options_.block == blocks_;
    if (wanted_) parser().BeginBlock(blocks_, layout.dialect);
    lines_.Skip(layout.first_row);
  }

  void FindFirstBlock() {
    for (std::vector<std::string_view> texts; !(texts = Ahead(kLayoutLines)).empty();) {
      const bool first = opening_.empty();
      const TableLayout layout(texts, Opening());
      if (first)
        opening_.assign(texts.begin(), texts.begin() + std::min<std::ptrdiff_t>(std::ssize(texts), 30));
      if (layout.first_row < texts.size() && !layout.headings.empty()) {
        CountRowsAmongTitles(layout);
        return BeginBlock(layout);
      }
      lines_.Skip(texts.size() < kLayoutLines ? texts.size() : kLayoutLines - 10);
    }
    RefuseNoRows();
  }

  // What is taken for a title but looks like a row must not vanish in silence.
  void CountRowsAmongTitles(const TableLayout& layout) {
    std::vector<std::string_view> cells;
    for (size_t i = 0; i < layout.first_row; ++i) {
      const TextLines::Line& line = *lines_.Peek(i);
      SplitCells(line.text, layout.delimiter, cells);
      if (cells.size() == layout.headings.size() && cells.size() > 1 &&
          std::ranges::all_of(cells, [](auto text) { return Cell(text).kind == Cell::Kind::kNumber; }))
        LeaveOut(line);
    }
  }

  void LeaveOut(const TextLines::Line& line) {
    if (other_lines_++ == 0) first_other_ = fmt::format("line {}: {}", line.number, Quoted(line.text));
  }

  std::vector<std::string_view> Opening() const { return {opening_.begin(), opening_.end()}; }

  // Two words in a note between the rows must not split a table.
  bool IsHeader(const TableLayout& found) {
    const TableLayout& present = parser().layout();
    if (found.header_lines.empty()) return false;
    if (found.header_lines == present.header_lines || present.header_lines.empty()) return true;
    std::set<std::string> names;
    bool related = false;
    for (const Heading& heading : found.headings) {
      names.insert(heading.name);
      related = related || !heading.unit.empty() ||
                std::ranges::count(present.headings, heading.name, &Heading::name) > 0;
    }
    const auto numbers = [](const TableLayout& layout) {
      return std::ranges::count(layout.number_columns, true);
    };
    const bool after_gap = lines_.Peek()->number == last_filler_ + 1;
    // A table of results may be just as wide as the curve.
    related = related || (names.size() == present.headings.size() && (names.size() > 2 || after_gap));
    return names.size() > 1 && (related || numbers(found) != numbers(present));
  }

  // Whether the present header stands again so many lines ahead, with no row of units added.
  bool RepeatsHeader(size_t ahead) {
    const TableLayout& present = parser().layout();
    // LabVIEW's titles have each block's clock.
    if (present.header_lines.empty() || present.dialect.even_times) return false;
    for (auto header = present.header_lines.rbegin(); header != present.header_lines.rend(); ++header) {
      const TextLines::Line* line = lines_.Peek(ahead++);
      if (line == nullptr || Trim(line->text) != *header) return false;
    }
    const TextLines::Line* first = lines_.Peek(ahead);
    if (first == nullptr || IsFiller(first->text)) return false;
    Cells cells;
    SplitCells(first->text, present.delimiter, cells);
    return parser().Judge(first->text) != Likeness::kOther && !IsUnitRow(cells);
  }

  // The same columns go on, even if all rows below the header have failed.
  bool PassRepeatedHeader(size_t length) {
    size_t titles = 0;
    while (titles < length && !RepeatsHeader(titles)) ++titles;
    if (titles == length) return false;
    const auto is_title = [&](std::string_view text) {
      return IsFiller(text) || parser().Judge(text) == Likeness::kOther;
    };
    for (; titles > 0 && !is_title(lines_.Peek()->text); --titles) TakeRow();
    TableLayout again = parser().layout();
    again.first_row = titles + again.header_lines.size();
    BeginBlock(again);
    return true;
  }

  // From a line that is no whole row up to the next that is: a damaged row, a note, or another block's
  // header.
  void PassInterlude() {
    constexpr size_t kRowsToJudgeBy = 10;
    size_t length = 0;
    bool words = false;
    for (const TextLines::Line* line = nullptr;
         length < kLayoutLines && (line = lines_.Peek(length)) != nullptr; ++length) {
      if (IsFiller(line->text)) continue;
      const Likeness likeness = parser().Judge(line->text);
      if (likeness == Likeness::kRow) break;
      words = words || likeness == Likeness::kOther;
    }
    if (words && PassRepeatedHeader(length)) return;
    if (words) {
      const std::vector<std::string_view> texts = Ahead(length + std::max(kRowsToJudgeBy, 2 * length));
      // Damaged rows that close the old block are no title of the new one.
      size_t damaged = 0;
      while (!IsFiller(texts[damaged]) && parser().Judge(texts[damaged]) == Likeness::kDamagedRow &&
             Cell(texts[damaged].substr(0, texts[damaged].find(parser().layout().delimiter))).kind ==
                 Cell::Kind::kNumber)
        ++damaged;
      const TableLayout found{std::span(texts).subspan(damaged), Opening()};
      if (damaged + found.first_row <= length && damaged + found.first_row < texts.size() &&
          IsHeader(found)) {
        for (; damaged > 0; --damaged) TakeRow();
        return BeginBlock(found);
      }
    }
    for (; length > 0; --length) {
      const TextLines::Line& line = *lines_.Peek();
      if (IsFiller(line.text) || parser().Judge(line.text) != Likeness::kOther) {
        TakeRow();
        continue;
      }
      // Tags, as in "<END DATA>", belong to the layout.
      if (!line.text.starts_with('<')) LeaveOut(line);
      lines_.Skip();
    }
  }

  [[noreturn]] void RefuseNoRows() const {
    RefuseFile(source_, 0,
               "the file has no rows of numbers. Export it as CSV, delimited text or a workbook.");
  }

  TableScan Conclude() const {
    if (options_.block > blocks_)
      RefuseFile(source_, 0, "there is no block {}, since the file has {}. Correct 'block'.", options_.block,
                 blocks_);
    TableScan scan{static_cast<size_t>(std::ranges::max_element(kinds_, {}, &Kind::rows) - kinds_.begin())};
    if (kinds_[scan.header].rows == 0) RefuseNoRows();
    for (const Kind& kind : kinds_) {
      if (&kind == &kinds_[scan.header] || kind.rows == 0) continue;
      scan.notes.push_back(
          fmt::format("{} row(s) have other columns, and are left out. 'block: {}' takes them instead.",
                      kind.rows, kind.first_block));
    }
    if (other_lines_ > 0)
      scan.notes.push_back(fmt::format("{} line(s) that are no rows of this table are left out, first {}.",
                                       other_lines_, first_other_));
    return scan;
  }

  TextLines lines_;
  const std::string& source_;
  const TableOptions& options_;
  const TakePiece& take_;
  std::vector<std::string> opening_;
  std::vector<Kind> kinds_;
  size_t current_ = 0;
  unsigned blocks_ = 0;
  bool wanted_ = true;  // The present block.
  long other_lines_ = 0, last_filler_ = 0;
  std::string first_other_;
};

}  // namespace

TableScan ScanText(std::istream& input, std::string head, const std::string& source,
                   const TableOptions& options, const TakePiece& take) {
  return Scanner(input, std::move(head), source, options, take).Run();
}

}  // namespace matident
