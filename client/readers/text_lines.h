#pragma once

#include <deque>
#include <istream>
#include <string>

namespace matident {

// The lines of a text in any encoding, of which only a small part is in memory. Throws InputError.
class TextLines {
 public:
  struct Line {
    std::string_view text;
    long number;
    bool unfinished;  // No line end follows.
  };

  // `head` is what has been taken from `input` already.
  TextLines(std::istream& input, std::string head, std::string source, std::string encoding);

  // The line so many after the present one. Null beyond the last.
  const Line* Peek(size_t ahead = 0) {
    return ahead < lines_.size() || Fill(ahead) ? &lines_[ahead] : nullptr;
  }
  // The texts of earlier lines last until the next Peek.
  void Skip(size_t count = 1) {
    for (; count > 0; --count) lines_.pop_front();
  }

 private:
  struct Piece {
    std::string text;
    std::deque<std::string> unwrapped;
    long last_line;
  };

  bool Fill(size_t ahead);
  size_t EndOfWholeLines() const;

  std::istream& input_;
  std::string source_, encoding_;
  std::string bytes_;  // Those after the last line end.
  std::deque<Piece> pieces_;
  std::deque<Line> lines_;
  long count_ = 0;
  size_t unit_ = 1, low_byte_ = 0;  // Of a character.
  bool ended_ = false;
};

}  // namespace matident
