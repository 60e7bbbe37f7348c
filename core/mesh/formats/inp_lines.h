// The syntax of Abaqus and CalculiX input files: keyword lines, each followed by its data lines.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/error.h"

namespace matident {

struct InpPlace {
  std::string_view file;
  long line = 0;

  template <typename... Args>
  [[noreturn]] void Refuse(fmt::format_string<Args...> format, Args&&... args) const {
    RefuseFile(std::string(file), line, format, std::forward<Args>(args)...);
  }
};

struct InpKeyword {
  std::string name;                            // In lower case and without blanks, as in "endpart".
  std::map<std::string, std::string> options;  // Their keys are spelled likewise.
  InpPlace place;
  std::string_view text;  // All its lines.

  // Empty if it is absent.
  std::string Option(const std::string& key) const;
  std::string Required(const std::string& key) const;
};

// Goes through decoded text. A copy goes on from the same line.
class InpLines {
 public:
  InpLines(std::string_view text, std::string_view source) : rest_(text), source_(source), next_{source, 1} {}

  // Skips the data lines that are left. Nothing at the end of the text.
  std::optional<InpKeyword> NextKeyword();
  // The fields of the next data line, less the empty ones at its end. False at a keyword.
  bool NextData(std::vector<std::string_view>& fields);

  // Of the line that was read last.
  const InpPlace& place() const { return place_; }
  // Of the line after it.
  long next_line() const { return next_.line; }
  std::string_view rest() const { return rest_; }

  // These refuse that line if the field is not such a number. An empty coordinate is zero.
  long Number(std::string_view field) const;
  double Coordinate(std::string_view field) const;

 private:
  std::string_view Peek();
  std::string_view Take();

  std::string_view rest_, source_;
  InpPlace place_, next_;
};

// A comment after which errors count lines from `line` of `file`, or of the source itself if that is empty.
std::string InpLineMark(long line, std::string_view file);

std::string WithoutQuotes(std::string_view field);

}  // namespace matident
