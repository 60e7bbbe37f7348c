#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace matident {

// An expression such as "2 * (a + 'Load cell') ^ 2 / sqrt($3)". It has numbers, pi, + - * / ^, brackets, the
// functions of `kFunctions` in formula.cc, and variables: a plain word, any text in single quotes, or a
// position after "$".
class Formula {
 public:
  // Throws an InputError about the job's `key`.
  Formula(std::string_view text, const std::string& key);

  // Each once. A position is its digits.
  const std::vector<std::string>& variables() const { return variables_; }
  // At one value for each variable.
  double operator()(std::span<const double> values) const;

 private:
  class Parser;

  // In postfix order. A step without a function pushes a variable, or else its number.
  struct Step {
    double (*function)(double, double) = nullptr;
    int arguments = 0;
    int variable = -1;
    double number = 0;
  };

  std::vector<Step> steps_;
  std::vector<std::string> variables_;
};

}  // namespace matident
