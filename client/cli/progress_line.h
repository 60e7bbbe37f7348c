#pragma once

#include <cstdio>
#include <mutex>
#include <string>

namespace matident {

// Progress that is rewritten in place on a terminal, and is a line for each change in a pipe. Thread-safe.
class ProgressLine {
 public:
  explicit ProgressLine(std::FILE* output = stderr);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  // Wipes it from a terminal.
  ~ProgressLine();

  bool on_terminal() const;
  // On a terminal it may have several lines.
  void Show(const std::string& text);
  // A message on standard error that stays.
  void Note(const std::string& message);

 private:
  void Draw();
  void Wipe();

  std::FILE* output_;
  std::mutex mutex_;
  std::string shown_;
};

}  // namespace matident
