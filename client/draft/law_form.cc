#include "client/draft/law_form.h"

#include <fmt/core.h>

#include "client/job/job_file.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/material_choice.h"

namespace matident {

std::string LawForm::Label() const {
  std::vector<std::string> words = {law};
  const auto count = [&](int number, const char* one, const char* several) {
    if (number > 0) words.push_back(fmt::format("{} {}", number, number == 1 ? one : several));
  };
  count(terms, "term", "terms");
  words.insert(words.end(), parts.begin(), parts.end());
  count(prony, "Prony term", "Prony terms");
  if (prony == kChosen) words.emplace_back("a Prony series");
  count(branches, "branch", "branches");
  if (!shift.empty()) words.push_back("shift " + shift);
  return Join(words);
}

std::string LawForm::Yaml() const {
  std::vector<std::string> keys;
  if (terms > 0) keys.push_back(fmt::format("terms: {}", terms));
  if (!parts.empty()) keys.push_back("parts: [" + Join(parts) + "]");
  if (prony != 0) keys.push_back("prony: " + (prony == kChosen ? "auto" : std::to_string(prony)));
  if (branches > 0) keys.push_back(fmt::format("branches: {}", branches));
  if (finite) keys.emplace_back("strain: finite");
  if (!shift.empty())
    keys.push_back(fmt::format("shift: {}, reference_temperature: {:.4g} °C", shift, reference));
  return keys.empty() ? law : fmt::format("{{law: {}, {}}}", law, Join(keys));
}

LawInfo LawForm::Info(Kinematics kinematics) const {
  if (!FindName(LawNames(), law))
    throw InputError(fmt::format("there is no law {}. {}", Quoted(law), Suggest(law, LawNames())));
  const JobFile file("model: {point: {test: uniaxial}, material: " + Yaml() + "}", "the law");
  return ResolveMaterial(file.spec(), kinematics).info;
}

}  // namespace matident
