#include "client/cli/progress_line.h"

#include <cstdio>

#include "client/cli/platform.h"
#include "core/base/text.h"

namespace matident {

ProgressLine::~ProgressLine() {
  if (!shown_.empty() && TerminalWidth() > 0) std::fputs("\r\x1b[K", stderr);
}

void ProgressLine::Show(const std::string& text) {
  if (text == shown_) return;
  shown_ = text;
  const int width = TerminalWidth();
  // A line that wraps could not be rewritten.
  std::fputs((width > 0 ? "\r\x1b[K" + Printable(text, std::max(width - 4, 1)) : text + "\n").c_str(),
             stderr);
}

void ProgressLine::ShowOnTerminal(const std::string& text) {
  if (TerminalWidth() > 0) Show(text);
}

}  // namespace matident
