#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/formula/operation.h"

namespace matident {

// An expression such as "2 * (a + 'Load cell') ^ 2 / sqrt($3)". It has numbers, pi, + - * / ^, brackets, the
// functions of `kFunctions` in formula.cc, and variables: a plain word, any text in single quotes, or a
// position after "$". It is data: it has no loop, and can reach nothing but its variables.
class Formula {
 public:
  static constexpr size_t kLongest = 2000;
  static constexpr int kDeepest = 50;

  struct Step {
    Operation operation;
    int first = -1, second = -1;  // The earlier steps that it acts on. A variable's `first` is its position.
    double number = 0;            // The number itself, or a whole power.
    size_t place = 0;             // In the text.
  };

  // Throws an InputError about the job's `key`.
  Formula(std::string_view text, std::string key);

  // Each once. A position is its digits.
  const std::vector<std::string>& variables() const { return variables_; }
  // The last one gives the value.
  const std::vector<Step>& steps() const { return steps_; }
  // At one value for each variable.
  double operator()(std::span<const double> values) const;

  // Throws an InputError that shows the `place`.
  [[noreturn]] void Refuse(size_t place, const std::string& fault) const;
  size_t PlaceOfVariable(int variable) const;

  // Fills `results` for each step. `variable` gives the value at a position.
  template <typename T, typename Variable>
  void Run(const Variable& variable, T* results) const {
    for (T* result = results; const Step& step : steps_) {
      if (step.operation == Operation::kNumber) {
        *result++ = T(step.number);
      } else if (step.operation == Operation::kVariable) {
        *result++ = variable(step.first);
      } else {
        *result++ = Operate(step.operation, results[step.first], results[step.second], step.number);
      }
    }
  }

 private:
  class Parser;

  std::string text_, key_;
  std::vector<Step> steps_;
  std::vector<std::string> variables_;
};

}  // namespace matident
