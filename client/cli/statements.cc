#include "client/cli/statements.h"

#include <iostream>

#include "client/cli/flag_pair.h"
#include "client/job/job_file.h"
#include "client/platform.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

void AddPairs(const std::vector<std::string>& texts, const char* flag, const char* shape, FreeSide free,
              google::protobuf::Map<std::string, std::string>& pairs) {
  for (const std::string& text : texts) {
    const auto [name, value] = SplitAtEquals(text, flag, shape, free);
    pairs[name] = value;
  }
}

// With either decimal mark.
double SizeIn(const std::string& text) {
  return ParseNumber(text).value_or(ParseNumber(text, ',').value_or(NAN));
}

std::string FlagItself(const std::string& flag) { return flag; }

}  // namespace

Statements StatementsOf(const Arguments& arguments) {
  v1::Identify said;
  for (const auto& [flag, text] : arguments.sizes) {
    if (text.empty()) continue;
    if (flag == "--tool") {
      said.set_tool(text);
    } else {
      v1::Identify::GetReflection()->SetDouble(
          &said, v1::Identify::GetDescriptor()->FindFieldByName(KeyOfFlag(flag)), SizeIn(text));
    }
  }
  AddPairs(arguments.column_units, "--unit", "COLUMN=UNIT, as in load=kN", FreeSide::kName,
           *said.mutable_units());
  AddPairs(arguments.column_roles, "--column", "ROLE=COLUMN, as in force=Load", FreeSide::kValue,
           *said.mutable_columns());
  said.mutable_materials()->Add(arguments.laws.begin(), arguments.laws.end());
  said.set_family(arguments.family);
  if (!arguments.test.empty())
    said.set_test(
        JobFile("model: {point: {test: " + arguments.test + "}}", "--test").spec().model().point().test());
  return StatementsOf(said, FlagItself);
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
