#include "client/readers/text_lines.h"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "client/readers/cells.h"
#include "core/base/encoding.h"
#include "core/base/error.h"

namespace matident {
namespace {

// Of the first row. A spreadsheet keeps the line breaks of a cell, within its quotes.
size_t LengthOfRow(std::string_view text) {
  constexpr std::string_view kCellEnds = ",;\t\n";
  constexpr size_t kLongestCell = 300;
  const auto line_end = [&](size_t from) { return std::min(text.find('\n', from), text.size()); };
  for (size_t length = line_end(0);;) {
    const std::string_view row = text.substr(0, length);
    if (row.find('"') == row.npos || std::ranges::count(row, '"') % 2 == 0) return length;
    const size_t opening = row.rfind('"'), closing = text.substr(0, length + kLongestCell).find('"', length);
    if (closing == text.npos) return length;
    const bool opens_cell = opening == 0 || kCellEnds.find(text[opening - 1]) != kCellEnds.npos;
    const bool closes_cell =
        closing + 1 == text.size() || kCellEnds.find(text[closing + 1]) != kCellEnds.npos;
    if (!opens_cell || !closes_cell) return length;
    length = line_end(closing);
  }
}

}  // namespace

TextLines::TextLines(std::istream& input, std::string head, std::string source, std::string encoding)
    : input_(input), source_(std::move(source)), encoding_(std::move(encoding)), bytes_(std::move(head)) {}

size_t TextLines::EndOfWholeLines() const {
  const size_t last = bytes_.size() - bytes_.size() % unit_;
  for (size_t end = last; end > 0; end -= unit_) {
    const std::string_view character(&bytes_[end - unit_], unit_);
    // A line feed may still follow a carriage return.
    const char low = character[low_byte_];
    if ((low == '\n' || (low == '\r' && end < last)) &&
        character.find_first_not_of('\0') == character.find_last_not_of('\0'))
      return end;
  }
  return 0;
}

bool TextLines::Fill(size_t ahead) {
  constexpr size_t kPieceBytes = size_t{1} << 18U, kLongestLine = size_t{1} << 24U;
  while (!pieces_.empty() && (lines_.empty() || pieces_.front().last_line < lines_.front().number))
    pieces_.pop_front();
  while (ahead >= lines_.size() && !ended_) {
    const size_t kept = bytes_.size();
    if (kept > kLongestLine) RefuseFile(source_, count_ + 1, "the line has over 16 MB, so this is no table.");
    bytes_.resize(kept + kPieceBytes);
    input_.read(&bytes_[kept], kPieceBytes);
    if (input_.bad()) RefuseFile(source_, 0, "cannot read the file: {}.", std::strerror(errno));
    bytes_.resize(kept + input_.gcount());
    ended_ = input_.eof();
    if (const char* wide = count_ == 0 ? WideEncoding(bytes_) : nullptr) {
      encoding_ = wide;
      unit_ = encoding_.starts_with("UTF-16") ? 2 : 4;
      low_byte_ = encoding_.ends_with("LE") ? 0 : unit_ - 1;
    }
    const size_t end = ended_ ? bytes_.size() : EndOfWholeLines();
    std::string rest = bytes_.substr(end);
    bytes_.resize(end);
    Piece& piece = pieces_.emplace_back(Piece{DecodeText(std::move(bytes_), source_, encoding_)});
    bytes_ = std::move(rest);
    std::string room;
    const bool quoted = piece.text.find('"') != std::string::npos;

    for (std::string_view text = piece.text; !text.empty();) {
      const size_t length = quoted ? LengthOfRow(text) : std::min(text.find('\n'), text.size());
      std::string_view line = text.substr(0, length);
      const long breaks = quoted ? std::ranges::count(line, '\n') : 0;
      if (breaks > 0) {
        std::string& joined = piece.unwrapped.emplace_back(line);
        std::ranges::replace(joined, '\n', ' ');
        line = joined;
      }
      if (line.starts_with('"') && Unwrapped(line, room).data() != line.data())
        line = piece.unwrapped.emplace_back(room);
      lines_.push_back({line, ++count_, length == text.size()});
      count_ += breaks;

      text.remove_prefix(std::min(length + 1, text.size()));
    }
    piece.last_line = count_;
  }
  return ahead < lines_.size();
}

}  // namespace matident
