#include "client/cli/progress_line.h"

#include <algorithm>

#include "client/platform.h"
#include "core/base/text.h"

namespace matident {

ProgressLine::ProgressLine(std::FILE* output) : output_(output) {}

ProgressLine::~ProgressLine() { Wipe(); }

bool ProgressLine::on_terminal() const { return TerminalWidth(output_) > 0; }

void ProgressLine::Wipe() {
  if (shown_.empty() || !on_terminal()) return;
  std::string keys = "\r\x1b[K";
  for (auto lines = std::ranges::count(shown_, '\n'); lines > 0; --lines) keys += "\x1b[A\x1b[K";
  std::fputs(keys.c_str(), output_);
  std::fflush(output_);
}

void ProgressLine::Draw() {
  const int width = TerminalWidth(output_);
  std::vector<std::string> lines;
  // A line that wraps could not be rewritten.
  for (const std::string_view line : Split(shown_, '\n'))
    lines.push_back(Printable(line, width > 0 ? std::max(width - 4, 1) : line.size()));
  std::fputs((Join(lines, "\n") + (width > 0 ? "" : "\n")).c_str(), output_);
  std::fflush(output_);
}

void ProgressLine::Show(const std::string& text) {
  const std::lock_guard lock(mutex_);
  if (text == shown_) return;
  Wipe();
  shown_ = text;
  Draw();
}

void ProgressLine::Note(const std::string& message) {
  const std::lock_guard lock(mutex_);
  Wipe();
  std::fprintf(stderr, "matident: %s\n", Printable(message).c_str());
  if (on_terminal()) Draw();
}

}  // namespace matident
