#include "core/base/formula.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

struct FormulaFunction {
  std::string_view name;
  int arguments;
  double (*apply)(double, double);
};

// An empty cell stays empty under min and max too.
constexpr FormulaFunction kFunctions[] = {
    {"+", 2, [](double a, double b) { return a + b; }},
    {"-", 2, [](double a, double b) { return a - b; }},
    {"*", 2, [](double a, double b) { return a * b; }},
    {"/", 2, [](double a, double b) { return a / b; }},
    {"^", 2, [](double a, double b) { return std::pow(a, b); }},
    {"min", 2, [](double a, double b) { return a < b || std::isnan(a) ? a : b; }},
    {"max", 2, [](double a, double b) { return a > b || std::isnan(a) ? a : b; }},
    {"abs", 1, [](double a, double /*none*/) { return std::abs(a); }},
    {"sqrt", 1, [](double a, double /*none*/) { return std::sqrt(a); }},
    {"exp", 1, [](double a, double /*none*/) { return std::exp(a); }},
    {"ln", 1, [](double a, double /*none*/) { return std::log(a); }},
    {"log10", 1, [](double a, double /*none*/) { return std::log10(a); }},
    {"sin", 1, [](double a, double /*none*/) { return std::sin(a); }},
    {"cos", 1, [](double a, double /*none*/) { return std::cos(a); }},
    {"tan", 1, [](double a, double /*none*/) { return std::tan(a); }},
    {"atan", 1, [](double a, double /*none*/) { return std::atan(a); }}};

// It bounds the parser's depth, and the stack of an evaluation.
constexpr size_t kLongestFormula = 1000;

}  // namespace

class Formula::Parser {
 public:
  Parser(std::string_view text, const std::string& key, Formula& formula)
      : rest_(text), key_(key), formula_(formula) {}

  void Run() {
    if (rest_.size() > kLongestFormula)
      RefuseKey(key_, "a formula may have {} characters at most.", kLongestFormula);
    Sum();
    if (!Trim(rest_).empty()) Refuse("an operator. A name with blanks stands in single quotes");
  }

 private:
  [[noreturn]] void Refuse(const char* expected) const {
    RefuseKey(key_, "{}, the formula needs {}.",
              Trim(rest_).empty() ? "at its end" : "before " + Quoted(Trim(rest_)), expected);
  }

  bool Takes(std::string_view token) {
    rest_ = Trim(rest_);
    const bool there = rest_.starts_with(token);
    if (there) rest_.remove_prefix(token.size());
    return there;
  }

  std::string_view TakeFirst(size_t length) {
    const std::string_view first = rest_.substr(0, length);
    rest_.remove_prefix(first.size());
    return first;
  }

  static const FormulaFunction* FunctionNamed(std::string_view name) {
    const auto* found = std::ranges::find(kFunctions, name, &FormulaFunction::name);
    return found == std::end(kFunctions) ? nullptr : found;
  }

  void Apply(std::string_view name) {
    const FormulaFunction& function = *FunctionNamed(name);
    formula_.steps_.push_back({function.apply, function.arguments});
  }

  void Sum() {
    Product();
    for (bool adds = false; (adds = Takes("+")) || Takes("-"); Apply(adds ? "+" : "-")) Product();
  }

  void Product() {
    Signed();
    for (bool times = false; (times = Takes("*")) || Takes("/"); Apply(times ? "*" : "/")) Signed();
  }

  // -a^b is -(a^b), and a^b^c is a^(b^c).
  void Signed() {
    if (Takes("+")) return Signed();
    if (Takes("-")) {
      formula_.steps_.push_back({.number = 0});
      Signed();
      return Apply("-");
    }
    Operand();
    if (!Takes("^") && !Takes("**")) return;
    Signed();
    Apply("^");
  }

  void Operand() {
    if (Takes("(")) return Arguments(1);
    if (Takes("'")) {
      if (rest_.find('\'') == std::string_view::npos) Refuse("a closing quote");
      Variable(TakeFirst(rest_.find('\'')));
      return void(Takes("'"));
    }
    if (Takes("$")) return Variable(TakeFirst(rest_.find_first_not_of("0123456789")));
    if (rest_.find_first_of("0123456789.") == 0) return Number();
    const auto ends_word = [](unsigned char c) { return std::isalnum(c) == 0 && c != '_' && c < 0x80; };
    const std::string_view word = TakeFirst(std::ranges::find_if(rest_, ends_word) - rest_.begin());
    if (word == "pi") return formula_.steps_.push_back({.number = std::numbers::pi});
    Takes("(") ? Call(word) : Variable(word);
  }

  void Number() {
    Step step;
    const auto parsed = fast_float::from_chars(rest_.data(), rest_.data() + rest_.size(), step.number);
    if (parsed.ec != std::errc()) Refuse("a number");
    TakeFirst(parsed.ptr - rest_.data());
    formula_.steps_.push_back(step);
  }

  void Call(std::string_view name) {
    const FormulaFunction* function = FunctionNamed(name);
    if (function == nullptr) {
      std::vector<std::string> names;
      for (const FormulaFunction& known : kFunctions) {
        if (known.name.size() > 1) names.emplace_back(known.name);
      }
      RefuseKey(key_, "there is no function {}. {}", Quoted(name), Suggest(name, names));
    }
    Arguments(function->arguments);
    Apply(name);
  }

  void Arguments(int count) {
    for (int i = 1; i <= count; ++i) {
      Sum();
      if (!Takes(i < count ? "," : ")")) Refuse(i < count ? "a comma" : "a closing bracket");
    }
  }

  void Variable(std::string_view name) {
    if (name.empty()) Refuse("a number or a name");
    std::vector<std::string>& names = formula_.variables_;
    const auto position = std::ranges::find(names, name) - names.begin();
    if (position == std::ssize(names)) names.emplace_back(name);
    formula_.steps_.push_back({.variable = static_cast<int>(position)});
  }

  std::string_view rest_;
  const std::string& key_;
  Formula& formula_;
};

Formula::Formula(std::string_view text, const std::string& key) { Parser(text, key, *this).Run(); }

double Formula::operator()(std::span<const double> values) const {
  std::array<double, kLongestFormula> stack;
  size_t height = 0;
  for (const Step& step : steps_) {
    height -= step.arguments;
    if (step.function != nullptr) {
      stack[height] = step.function(stack[height], stack[height + step.arguments - 1]);
    } else {
      stack[height] = step.variable >= 0 ? values[step.variable] : step.number;
    }
    ++height;
  }
  return stack[0];
}

}  // namespace matident
