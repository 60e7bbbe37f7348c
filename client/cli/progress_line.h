#pragma once

#include <string>

namespace matident {

// Progress on standard error: one line that is rewritten on a terminal, and a line for each change in a pipe.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  // Wipes the line from a terminal.
  ~ProgressLine();

  void Show(const std::string& text);
  // For what changes too often to be worth a log.
  void ShowOnTerminal(const std::string& text);

 private:
  std::string shown_;
};

}  // namespace matident
