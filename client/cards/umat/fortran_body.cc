#include "client/cards/umat/fortran_body.h"

#include <fmt/core.h>

#include <algorithm>

namespace matident {

int FortranBody::Define(char type, const Term& value) {
  for (const auto& block : known_) {
    if (const auto found = block.find(value.text); found != block.end()) return found->second;
  }
  const int variable = known_.back()[value.text] = NewVariable();
  statements_.push_back(
      {{fmt::format("{}{} = {}", type, variable, value.text), value.reads}, variable, known_.size()});
  return variable;
}

void FortranBody::Assign(int variable, const Term& value) {
  statements_.push_back(
      {{fmt::format("T{} = {}", variable, value.text), value.reads}, variable, known_.size()});
}

void FortranBody::Add(const Term& statement) { statements_.push_back({statement, 0, known_.size()}); }

void FortranBody::Open(const Term& statement) {
  Add(statement);
  known_.emplace_back();
}

void FortranBody::Close(const std::string& statement) {
  known_.pop_back();
  if (!statement.empty()) Add({statement});
}

std::string FortranBody::Text() const {
  constexpr size_t kWidth = 66, kDeepestIndent = 4;
  std::vector<bool> needed(count_ + 1);
  needed[0] = true;
  for (size_t k = statements_.size(); k-- > 0;) {
    if (!needed[statements_[k].sets]) continue;
    for (const int variable : statements_[k].term.reads) needed[variable] = true;
  }
  std::string text;
  for (const Statement& statement : statements_) {
    if (!needed[statement.sets]) continue;
    const std::string line =
        std::string(2 * std::min(statement.depth - 1, kDeepestIndent), ' ') + statement.term.text;
    for (size_t first = 0; first < line.size(); first += kWidth)
      text += (first == 0 ? "      " : "     &") + line.substr(first, kWidth) + "\n";
  }
  return text;
}

}  // namespace matident
