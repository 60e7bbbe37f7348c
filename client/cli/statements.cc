#include "client/cli/statements.h"

#include <iostream>

#include "client/cli/flag_pair.h"
#include "client/draft/indentation.h"
#include "client/identify/premises.h"
#include "client/job/job_file.h"
#include "client/platform.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

std::map<std::string, std::string> PairsOf(const std::vector<std::string>& texts, const char* flag,
                                           const char* shape, FreeSide free) {
  std::map<std::string, std::string> pairs;
  for (const std::string& text : texts) {
    const auto [name, value] = SplitAtEquals(text, flag, shape, free);
    pairs[name] = value;
  }
  return pairs;
}

std::optional<double> SizeOf(const Arguments& arguments, const std::string& flag) {
  const auto given = arguments.sizes.find(flag);
  if (given == arguments.sizes.end() || given->second.empty()) return std::nullopt;
  std::optional<double> size = ParseNumber(given->second);
  if (!size) size = ParseNumber(given->second, ',');
  if (!size || *size < 0 || (*size == 0 && flag != "--margin" && flag != "--spring-constant"))
    throw InputError(fmt::format("{} {}: give a number above 0.", flag, Printable(given->second)));
  return size;
}

}  // namespace

Statements StatementsOf(const Arguments& arguments) {
  Statements given{
      .thickness = SizeOf(arguments, "--thickness"),
      .area = SizeOf(arguments, "--area"),
      .gauge_length = SizeOf(arguments, "--gauge-length"),
      .margin = SizeOf(arguments, "--margin"),
      .pixel_size = SizeOf(arguments, "--pixel-size"),
      .units = PairsOf(arguments.column_units, "--unit", "COLUMN=UNIT, as in load=kN", FreeSide::kName),
      .columns =
          PairsOf(arguments.column_roles, "--column", "ROLE=COLUMN, as in force=Load", FreeSide::kValue)};
  RequireKnownRoles(given.columns, "--column");
  given.names_law = !arguments.laws.empty();
  given.spring_constant = SizeOf(arguments, "--spring-constant");
  if (const auto tool = arguments.sizes.find("--tool"); tool != arguments.sizes.end())
    given.tool = ParseTool(tool->second, "--tool");
  if (!arguments.test.empty())
    given.test =
        JobFile("model: {point: {test: " + arguments.test + "}}", "--test").spec().model().point().test();
  if (const auto family = FindName({kFamilyNames.begin(), kFamilyNames.end()}, arguments.family))
    given.family = static_cast<Family>(*family);
  return given;
}

void Ask(std::span<const Question> questions, Arguments& arguments) {
  const Question& first = questions[0];
  std::string answer;
  if (TerminalWidth(stdin) > 0 && TerminalWidth(stderr) > 0) {
    fmt::print(stderr, "{} ", Printable(first.text));
    std::getline(std::cin, answer);
  }
  if (Trim(answer).empty()) {
    std::vector<std::string> sentences;
    for (const Question& question : questions) {
      const std::string sentence = fmt::format("{} Say it with {} {}{}.", question.text, question.flag,
                                               question.prefix, question.placeholder);
      if (!FindName(sentences, sentence)) sentences.push_back(sentence);
    }
    throw InputError("the files leave something open. " + Join(sentences, " "));
  }
  const std::string value = first.prefix + std::string(Trim(answer));
  if (first.prefix.empty()) return void(arguments.sizes[first.flag] = value);
  (first.flag == "--unit" ? arguments.column_units : arguments.column_roles).push_back(value);
}

}  // namespace matident
