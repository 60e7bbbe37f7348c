#include "core/formula/formula.h"

#include <fast_float/fast_float.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

struct FormulaFunction {
  std::string_view name;
  Operation operation;

  int arguments() const { return operation < Operation::kNegate ? 2 : 1; }
};

constexpr FormulaFunction kFunctions[] = {
    {"min", Operation::kMin},   {"max", Operation::kMax},   {"pow", Operation::kPower},
    {"abs", Operation::kAbs},   {"sign", Operation::kSign}, {"sqrt", Operation::kSqrt},
    {"exp", Operation::kExp},   {"ln", Operation::kLn},     {"log10", Operation::kLog10},
    {"sin", Operation::kSin},   {"cos", Operation::kCos},   {"tan", Operation::kTan},
    {"atan", Operation::kAtan}, {"sinh", Operation::kSinh}, {"cosh", Operation::kCosh},
    {"tanh", Operation::kTanh}, {"erf", Operation::kErf},   {"asinh", Operation::kAsinh}};

}  // namespace

// Each rule returns the step that holds its value.
class Formula::Parser {
 public:
  explicit Parser(Formula& formula) : rest_(formula.text_), formula_(formula), steps_(formula.steps_) {}

  void Run() {
    if (rest_.size() > kLongest)
      RefuseKey(formula_.key_, "a formula may have {} characters at most.", kLongest);
    Sum();
    if (!Trim(rest_).empty()) Expect("an operator. A name with blanks stands in single quotes");
  }

 private:
  size_t Place() {
    SkipBlanks();
    return formula_.text_.size() - rest_.size();
  }

  void SkipBlanks() {
    const std::string_view trimmed = Trim(rest_);
    rest_.remove_prefix(trimmed.empty() ? rest_.size() : trimmed.data() - rest_.data());
  }

  [[noreturn]] void Expect(const std::string& expected) {
    formula_.Refuse(Place(), "the formula needs " + expected + ".");
  }

  bool Takes(std::string_view token) {
    SkipBlanks();
    const bool there = rest_.starts_with(token);
    if (there) rest_.remove_prefix(token.size());
    return there;
  }

  // Text that was copied from a paper has a minus sign of its own.
  bool TakesMinus() { return Takes("-") || Takes("−"); }

  std::string_view TakeFirst(size_t length) {
    const std::string_view first = rest_.substr(0, length);
    rest_.remove_prefix(first.size());
    return first;
  }

  int Add(const Step& step) {
    steps_.push_back(step);
    return static_cast<int>(steps_.size()) - 1;
  }

  // An operation on numbers becomes a number, so that x^(1/3) has a known power. Operands that are numbers
  // are always the last steps.
  int Apply(Operation operation, int first, int second, size_t place) {
    // A product of so many factors is faster than a logarithm, and holds for any sign.
    constexpr double kLargestWholePower = 16;
    const auto is_number = [&](int step) { return steps_[step].operation == Operation::kNumber; };
    const double x = steps_[first].number, y = steps_[second].number;
    if (is_number(first) && is_number(second)) {
      steps_.resize(first);
      return Add({.operation = Operation::kNumber, .number = Operate(operation, x, y, 0), .place = place});
    }
    if (operation == Operation::kPower && is_number(second) && y == std::round(y) &&
        std::abs(y) <= kLargestWholePower) {
      steps_.pop_back();
      return Add({Operation::kWholePower, first, first, y, place});
    }
    return Add({operation, first, second, 0, place});
  }

  int Sum() {
    for (int sum = Product();;) {
      const size_t place = Place();
      const bool adds = Takes("+");
      if (!adds && !TakesMinus()) return sum;
      sum = Apply(adds ? Operation::kAdd : Operation::kSubtract, sum, Product(), place);
    }
  }

  int Product() {
    for (int product = Signed();;) {
      const size_t place = Place();
      const bool times = Takes("*") || Takes("·") || Takes("×");
      if (!times && !Takes("/")) return product;
      product = Apply(times ? Operation::kMultiply : Operation::kDivide, product, Signed(), place);
    }
  }

  // All recursion passes through here.
  int Signed() {
    if (++depth_ > kDeepest)
      formula_.Refuse(Place(), fmt::format("a formula may be nested {} deep at most.", kDeepest));
    const int value = SignedPower();
    --depth_;
    return value;
  }

  // -a^b is -(a^b), and a^b^c is a^(b^c).
  int SignedPower() {
    const size_t start = Place();
    if (Takes("+")) return Signed();
    if (TakesMinus()) {
      const int value = Signed();
      return Apply(Operation::kNegate, value, value, start);
    }
    const int base = Operand();
    const size_t place = Place();
    return Takes("^") || Takes("**") ? Apply(Operation::kPower, base, Signed(), place) : base;
  }

  int Operand() {
    const size_t place = Place();
    if (Takes("(")) return Argument(")");
    if (Takes("'")) {
      if (rest_.find('\'') == std::string_view::npos) Expect("a closing quote");
      const int variable = Variable(TakeFirst(rest_.find('\'')), place);
      Takes("'");
      return variable;
    }
    if (Takes("$")) return Variable(TakeFirst(rest_.find_first_not_of("0123456789")), place);
    if (rest_.find_first_of("0123456789.") == 0) return Number(place);
    const std::string_view word = TakeFirst(WordLength());
    if (word == "pi")
      return Add({.operation = Operation::kNumber, .number = std::numbers::pi, .place = place});
    return !word.empty() && Takes("(") ? Call(word, place) : Variable(word, place);
  }

  size_t WordLength() const {
    const auto ends_word = [](unsigned char c) { return std::isalnum(c) == 0 && c != '_' && c < 0x80; };
    size_t length = std::ranges::find_if(rest_, ends_word) - rest_.begin();
    for (const char* sign : {"−", "·", "×", "\u00A0"}) length = std::min(length, rest_.find(sign));
    return length;
  }

  int Number(size_t place) {
    Step step{.operation = Operation::kNumber, .place = place};
    const auto parsed = fast_float::from_chars(rest_.data(), rest_.data() + rest_.size(), step.number);
    if (parsed.ec != std::errc()) Expect("a number");
    TakeFirst(parsed.ptr - rest_.data());
    return Add(step);
  }

  int Call(std::string_view name, size_t place) {
    // Spreadsheets and programming languages disagree on it.
    if (name == "log") formula_.Refuse(place, "there is no function 'log'. Write ln or log10.");
    const auto* function = std::ranges::find(kFunctions, name, &FormulaFunction::name);
    if (function == std::end(kFunctions)) {
      std::vector<std::string> names;
      for (const FormulaFunction& known : kFunctions) names.emplace_back(known.name);
      formula_.Refuse(place, fmt::format("there is no function {}, and a product needs its *. {}",
                                         Quoted(name), Suggest(name, names)));
    }
    const int first = Argument(function->arguments() == 1 ? ")" : ",");
    return Apply(function->operation, first, function->arguments() == 1 ? first : Argument(")"), place);
  }

  int Argument(std::string_view end) {
    const int value = Sum();
    if (!Takes(end)) Expect(end == "," ? "a comma" : "a closing bracket");
    return value;
  }

  int Variable(std::string_view name, size_t place) {
    if (name.empty()) Expect("a number or a name");
    std::vector<std::string>& names = formula_.variables_;
    const auto position = std::ranges::find(names, name) - names.begin();
    if (position == std::ssize(names)) names.emplace_back(name);
    return Add({.operation = Operation::kVariable, .first = static_cast<int>(position), .place = place});
  }

  std::string_view rest_;
  Formula& formula_;
  std::vector<Step>& steps_;
  int depth_ = 0;
};

Formula::Formula(std::string_view text, std::string key) : text_(text), key_(std::move(key)) {
  Parser(*this).Run();
}

double Formula::operator()(std::span<const double> values) const {
  std::array<double, kLongest> results;
  Run([&](int variable) { return values[variable]; }, results.data());
  return results[steps_.size() - 1];
}

void Formula::Refuse(size_t place, const std::string& fault) const {
  constexpr size_t kShown = 30;
  const std::string_view rest = Trim(std::string_view(text_).substr(place));
  if (rest.empty()) RefuseKey(key_, "at its end, {}", fault);
  const auto starts_character = [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; };
  const auto before = std::ranges::count_if(std::string_view(text_).substr(0, place), starts_character);
  RefuseKey(key_, "at character {}, before '{}', {}", before + 1, Printable(rest, kShown), fault);
}

size_t Formula::PlaceOfVariable(int variable) const {
  return std::ranges::find_if(steps_,
                              [&](const Step& step) {
                                return step.operation == Operation::kVariable && step.first == variable;
                              })
      ->place;
}

}  // namespace matident
