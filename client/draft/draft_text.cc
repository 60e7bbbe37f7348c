#include "client/draft/draft_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "client/draft/curve_columns.h"
#include "core/base/text.h"

namespace matident {

void DraftText::Line(const std::string& line, const std::string& comment) {
  text_ +=
      (comment.empty() || !comments_ ? line : fmt::format("{:44}  # {}", line, Printable(comment))) + "\n";
}

void DraftText::Guess(const std::string& line, const std::string& doubt) {
  Line(line, doubt.empty() ? "" : "CHECK: " + doubt);
}

void DraftText::Size(const std::string& key, std::optional<double> stated, double guess) {
  Line(fmt::format("{}: {}", key, stated.value_or(guess)), stated ? "" : "CHECK");
}

void DraftText::Machine(const Survey::File& file, const Statements& given, bool timed) {
  Line("      machine:");
  Line("        table: " + Path(file.path), Printable(Join(file.table.Names()), 150));
  std::vector<std::string> further, units;
  for (const std::filesystem::path& path : file.further) further.push_back(Path(path));
  if (!further.empty()) Line("        append: [" + Join(further) + "]", "the clock goes on in these");
  for (const auto& [name, unit] : given.units) {
    if (file.table.Find({name}) != nullptr) units.push_back(Text(name) + ": " + Text(unit));
  }
  if (!units.empty()) Line("        units: {" + Join(units) + "}");
  const TableColumn* time = UsualColumn(file.table, "time");
  if (time == nullptr && timed) Guess("        rate: 1", "rows in a second, since no time column was found");
  if (time != nullptr && !std::ranges::is_sorted(time->values) && file.table.blocks.size() > 1)
    Guess("        join_blocks: true", "the clock starts again. 'block: 1' takes only the first part");
}

std::string DraftText::Compute(const std::string& name, const std::string& operation,
                               const Survey::File& file, const CurveChannel& channel) {
  const std::string& given = channel.column->name;
  const std::string operand = given.find('\'') == std::string::npos
                                  ? "'" + given + "'"
                                  : fmt::format("${}", channel.column - file.table.columns.data() + 1);
  Line(fmt::format("        compute: {{{}: {}}}", name, Text(operation + " " + operand)));
  return "machine." + name;
}

std::string DraftText::Path(const std::filesystem::path& path) const {
  return Text(std::filesystem::proximate(path, folder_.empty() ? "." : folder_).generic_string());
}

std::string DraftText::Text(const std::string& text) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("_./*-").find(c) != std::string_view::npos;
  };
  const bool begins_a_word = !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0;
  if (begins_a_word && Lowercase(text) != "null" && std::ranges::all_of(text, is_plain)) return text;
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string DraftText::Signal(const CurveChannel& channel, bool zeroed, const std::string& corrections) {
  std::string more = zeroed ? ", zero: first_row" : "";
  if (channel.factor != 1) more += fmt::format(", factor: {:.5g}", channel.factor);
  more += corrections;
  return more.empty() ? Reference(*channel.column) : "{column: " + Reference(*channel.column) + more + "}";
}

std::string DraftText::DoubtOf(const CurveChannel& channel) {
  if (!channel.doubt.empty()) return channel.doubt;
  if (!channel.rival.empty()) return "or the column " + channel.rival;
  const bool is_ratio =
      channel.key.find("stress") == std::string::npos && TextHolds(channel.key, "strain stretch tan");
  return channel.column->unit.empty() && !is_ratio ? "it has no unit, and is taken in mm-N-s" : "";
}

}  // namespace matident
