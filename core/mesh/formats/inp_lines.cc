#include "core/mesh/formats/inp_lines.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/base/text.h"

namespace matident {
namespace {

constexpr std::string_view kLineMark = "** matident: line ";
constexpr std::string_view kLineMarkFile = " of ";

void SplitInpFields(std::string_view line, std::vector<std::string_view>& fields) {
  fields.clear();
  bool quoted = false;
  size_t start = 0;
  for (size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i < line.size() && (quoted || line[i] != ',')) continue;
    fields.push_back(Trim(line.substr(start, i - start)));
    start = i + 1;
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

std::string InpWord(std::string_view text) {
  std::string word = Lowercase(text);
  std::erase_if(word, [](char c) { return c == ' ' || c == '\t'; });
  return word;
}

// Many files end a keyword line with a comma although data follows.
bool ContinuesKeyword(std::string_view line) {
  const std::string word = InpWord(line.substr(0, line.find(',')));
  return !word.starts_with('*') && (word.find('=') != std::string::npos || word == "generate" ||
                                    word == "internal" || word == "unsorted");
}

}  // namespace

std::string InpKeyword::Option(const std::string& key) const {
  const auto found = options.find(key);
  return found == options.end() ? "" : found->second;
}

std::string InpKeyword::Required(const std::string& key) const {
  if (Option(key).empty()) place.Refuse("*{} lacks '{}='.", name, key);
  return Option(key);
}

// The next line that is neither empty nor a comment.
std::string_view InpLines::Peek() {
  while (!rest_.empty()) {
    const std::string_view whole = rest_.substr(0, rest_.find('\n')), line = Trim(whole);
    if (line.find_first_not_of(", \t") != std::string::npos && !line.starts_with("**")) return line;
    rest_.remove_prefix(std::min(whole.size() + 1, rest_.size()));
    ++next_.line;
    if (!line.starts_with(kLineMark)) continue;
    int number = 0;
    const char* end = line.data() + line.size();
    const std::string_view file(std::from_chars(line.data() + kLineMark.size(), end, number).ptr, end);
    // Anyone may write such a comment, and messages show the name.
    const bool named = file.starts_with(kLineMarkFile) && Printable(file) == file;
    next_ = {named ? file.substr(kLineMarkFile.size()) : source_, number};
  }
  return {};
}

std::string_view InpLines::Take() {
  const std::string_view line = Peek();
  rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size() - 1) + 1);
  place_ = next_;
  ++next_.line;
  return line;
}

std::optional<InpKeyword> InpLines::NextKeyword() {
  while (!Peek().empty() && !Peek().starts_with('*')) Take();
  if (rest_.empty()) return std::nullopt;
  const char* start = rest_.data();
  std::string_view line = Take();
  InpKeyword keyword{.place = place_};
  std::string joined(line.substr(1));
  while (joined.ends_with(',') && ContinuesKeyword(Peek())) joined += line = Take();
  keyword.text = {start, line.data() + line.size()};

  std::vector<std::string_view> fields;
  SplitInpFields(joined, fields);
  if (!fields.empty()) keyword.name = InpWord(fields[0]);
  for (size_t i = 1; i < fields.size(); ++i) {
    const size_t sign = fields[i].find('=');
    keyword.options[InpWord(fields[i].substr(0, sign))] =
        sign == std::string::npos ? "" : WithoutQuotes(Trim(fields[i].substr(sign + 1)));
  }
  // Some programs write FILE for INPUT.
  if (keyword.name == "include" && keyword.options.contains("file"))
    keyword.options.emplace("input", keyword.Option("file"));
  return keyword;
}

bool InpLines::NextData(std::vector<std::string_view>& fields) {
  do {
    if (const std::string_view line = Peek(); line.empty() || line.starts_with('*')) return false;
    SplitInpFields(Take(), fields);
  } while (fields.empty());
  return true;
}

long InpLines::Number(std::string_view field) const {
  int value = 0;
  const auto [end, error] = std::from_chars(field.data(), field.data() + field.size(), value);
  if (error != std::errc() || end != field.data() + field.size() || value < 0)
    place_.Refuse("expected a whole number, but found {}. Commas separate the values of a line.",
                  Quoted(field));
  return value;
}

double InpLines::Coordinate(std::string_view field) const {
  std::optional<double> value = field.empty() ? 0 : ParseNumber(field);
  // Fortran's exponent.
  if (const size_t letter = value ? std::string::npos : field.find_first_of("dD");
      letter != std::string::npos)
    value = ParseNumber(std::string(field).replace(letter, 1, "e"));
  if (!value || std::abs(*value) > 1e30) place_.Refuse("expected a coordinate, but found {}.", Quoted(field));
  return *value;
}

std::string InpLineMark(long line, std::string_view file) {
  return fmt::format("{}{}{}{}\n", kLineMark, line, file.empty() ? "" : kLineMarkFile, Printable(file));
}

std::string WithoutQuotes(std::string_view field) {
  std::string text(field);
  std::erase(text, '"');
  return text;
}

}  // namespace matident
