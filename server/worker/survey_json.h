#pragma once

#include "client/draft/test_set.h"
#include "proto/json.h"

namespace matident {

// What a search has taken its files for, as docs/raw-files.md describes it. It may end at any step.
class SurveyJson {
 public:
  explicit SurveyJson(const v1::Identify& wanted);

  // Before the columns get any stated units.
  void AddFiles(const Survey& survey);
  void AddTests(const TestSet& tests);
  void SetGuesses(const std::vector<std::string>& guesses) { json_["guesses"] = guesses; }
  void SetError(const std::string& message) { json_["error"] = message; }
  // Of these files, it inspects those that the survey has not read.
  std::string Text(const std::vector<std::string>& paths);

 private:
  Json json_;
  std::map<std::string, Json> files_;
  std::vector<std::string> unused_;
};

}  // namespace matident
