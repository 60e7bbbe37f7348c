#include "client/live/growing_table.h"

#include <algorithm>
#include <fstream>
#include <iostream>
#include <mutex>
#include <thread>
#include <utility>

#include "client/readers/file_kind.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

// A thread empties the pipe at once, so that its writer never waits.
struct GrowingTable::StandardInput {
  std::mutex mutex;
  std::string bytes;
  bool closed = false;
};

GrowingTable::GrowingTable(const std::filesystem::path& path, TableOptions table, const FeedOptions& options,
                           TableCheck check)
    : file_(path, options.since),
      name_(path == "-" ? "standard input" : Printable(path.string())),
      table_(std::move(table)),
      options_(options),
      check_(std::move(check)) {
  if (path != "-") {
    if (!options.grows && !std::ifstream(path))
      RefuseFile(name_, 0, "cannot open the file. Check its name, or wait for it with --follow.");
    return;
  }
  input_ = std::make_shared<StandardInput>();
  std::thread([input = input_] {
    for (int byte = 0; byte != EOF;) {
      byte = std::cin.rdbuf()->sbumpc();
      const std::lock_guard lock(input->mutex);
      input->closed = byte == EOF;
      if (byte != EOF) input->bytes += static_cast<char>(byte);
    }
  }).detach();
}

std::string GrowingTable::ReadMore() {
  if (input_) {
    const std::lock_guard lock(input_->mutex);
    at_end_ = input_->closed || stopped_;
    return std::exchange(input_->bytes, {});
  }
  FollowedFile::Piece piece = file_.Read();
  if (piece.other_file) {
    ReportHalfLine();
    unfinished_.clear();
    lines_.clear();
    judged_lines_ = 0;
    next_line_ = 1;
    ++restarts_;
    options_.remark(v1::DATA_NOTE_KIND_READ,
                    name_ + ": the file was rotated, truncated or replaced, and is followed from there.");
  }
  if (piece.other_file || bytes_ == 0) name_ = Printable(file_.name().string());
  at_end_ = piece.bytes.empty() && (!options_.grows || stopped_);
  return std::move(piece.bytes);
}

void GrowingTable::ReportHalfLine() {
  if (Trim(unfinished_).empty()) return;
  options_.notify(fmt::format("{}:{}: the line has no end and may be half written. It is left out.", name_,
                              next_line_ + std::ssize(lines_)));
}

void GrowingTable::SplitLines() {
  const std::string more = ReadMore();
  bytes_ += more.size();
  unfinished_ += more;
  // A logger that keeps its position in a truncated file leaves zeros before it.
  if (next_line_ == 1 && unfinished_.starts_with(std::string(4, '\0')))
    unfinished_.erase(0, unfinished_.find_first_not_of('\0'));
  if (!parser_ && lines_.empty() && KindOfFile(unfinished_, name_) != FileKind::kText)
    RefuseFile(
        name_, 0,
        "only text and a .tdms file can be followed, and only text can be piped. Send the finished file.");
  size_t end = unfinished_.rfind('\n');
  // A carriage return ends a line by itself only if no line feed follows.
  if (end == std::string::npos && unfinished_.size() > 3)
    end = unfinished_.rfind('\r', unfinished_.size() - 4);
  ++end;
  // In little-endian UTF-16, a zero byte completes the line end.
  if (end % 2 == 1 && unfinished_.find('\0') < end)
    end = end < unfinished_.size() && unfinished_[end] == '\0' ? end + 1
          : end == unfinished_.size()                          ? 0
                                                               : end;
  const bool complete = at_end_ && !stopped_ && !input_;
  if (complete) end = unfinished_.size();
  const std::string text = DecodeText(unfinished_.substr(0, end), name_, table_.encoding);
  unfinished_.erase(0, end);
  std::string room;
  for (const std::string_view line : Split(text, '\n')) lines_.emplace_back(Unwrapped(line, room));
  last_is_unfinished_ = !lines_.back().empty();
  if (!last_is_unfinished_) lines_.pop_back();
  if (at_end_) ReportHalfLine();
}

bool GrowingTable::DoubtsLayout() {
  const std::string& line = lines_.front();
  if (!parser_ || judged_lines_ > 0 || (IsFiller(line) && next_line_ > 1)) return false;
  std::vector<std::string_view> cells;
  SplitCells(line, parser_->layout().delimiter, cells);
  const auto is_number = [](std::string_view text) { return Cell(text).kind == Cell::Kind::kNumber; };
  if (next_line_ > 1 && std::ranges::any_of(cells, is_number)) return false;
  return IsFiller(line) || parser_->Judge(line) != TableParser::Likeness::kRow;
}

bool GrowingTable::FindLayout() {
  // Title rows can look like a table until the real one begins, but not for long.
  constexpr size_t kMostTitleRows = 40;
  const std::vector<std::string_view> lines(
      lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(std::min(lines_.size(), kLayoutLines)));
  const TableLayout layout(lines);
  const bool has_rows = layout.first_row < lines.size() && !layout.headings.empty();
  const auto is_old_row = [&](std::string_view line) {
    return parser_ && !IsFiller(line) && parser_->Judge(line) == TableParser::Likeness::kRow;
  };
  const auto old_row = static_cast<size_t>(std::ranges::find_if(lines, is_old_row) - lines.begin());
  // A header further down must not take the rows above it for its titles.
  bool found = has_rows && (!parser_ || (!layout.header_lines.empty() && layout.first_row <= old_row));
  try {
    if (found) check_(TableParser(layout, name_, table_).Take());
  } catch (const InputError&) {
    const bool sure = at_end_ || lines.size() - layout.first_row > kMostTitleRows;
    if (sure && old_row == lines.size()) throw;
    found = false;
  }
  if (found) {
    lines_.erase(lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(layout.first_row));
    next_line_ += static_cast<long>(layout.first_row);
    // The old one knows the day and the decimal mark.
    if (!parser_ || parser_->layout().header_lines != layout.header_lines) {
      parser_.emplace(layout, name_, table_);
      fewest_cells_.reset();
    }
    judged_lines_ = 1;
  } else if (parser_ && (old_row < lines.size() || at_end_ || lines.size() == kLayoutLines)) {
    judged_lines_ = old_row + 1;
  } else {
    if (at_end_) lines_.clear();
    return false;
  }
  return settled_ = true;
}

std::optional<Table> GrowingTable::TakeLine() {
  const std::string line = std::move(lines_.front());
  lines_.pop_front();
  judged_lines_ -= std::min<size_t>(judged_lines_, 1);
  const long number = next_line_++;
  if (!parser_ || IsFiller(line) || std::ranges::count(parser_->layout().header_lines, Trim(line)) > 0)
    return std::nullopt;
  try {
    // A row may omit empty cells at its end, but not those that the first row had.
    std::vector<std::string_view> cells;
    SplitCells(line, parser_->layout().delimiter, cells);
    if (cells.size() < fewest_cells_.value_or(0))
      RefuseFile(name_, number, "the row has only {} of {} cells.", cells.size(), fewest_cells_.value_or(0));
    parser_->Rename(name_);
    parser_->AddLine(line, number, lines_.empty() && last_is_unfinished_);
    Table row = parser_->Take();
    if (!fewest_cells_) fewest_cells_ = std::min(cells.size(), row.columns.size());
    return row;
  } catch (const InputError& error) {
    options_.notify(std::string(error.what()) + " The row is left out.");
    return std::nullopt;
  }
}

std::optional<Table> GrowingTable::NextRow() {
  while (true) {
    const size_t before = bytes_;

    if (!at_end_ && (lines_.empty() || !settled_)) SplitLines();
    if (settled_ && !lines_.empty() && DoubtsLayout()) settled_ = false;
    if (lines_.empty() || (!settled_ && !FindLayout())) {
      if (bytes_ == before) return std::nullopt;
    } else if (std::optional<Table> row = TakeLine()) {
      return row;
    }
  }
}

}  // namespace matident
