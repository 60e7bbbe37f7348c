#include "core/formula/dimensions.h"

#include <algorithm>

namespace matident {
namespace {

// Equations take an angle for a plain number, so the last two may differ.
constexpr std::array kBasePowers = {&Dimension::length,       &Dimension::force,   &Dimension::time,
                                    &Dimension::temperature,  &Dimension::voltage, &Dimension::current,
                                    &Dimension::molar_energy, &Dimension::angle,   &Dimension::radian};
constexpr int kBindingPowers = 7;

bool IsNoPower(double power) { return std::abs(power) < 1e-9; }

constexpr const char* kAdviceOnNumbers = " A plain number has none: give a constant as a fixed parameter.";

}  // namespace

DimensionSolver::Form::Form(const Dimension& dimension) {
  for (size_t k = 0; k < known.size(); ++k) known[k] = dimension.*kBasePowers[k];
}

DimensionSolver::Form DimensionSolver::Form::Unknown(int number) {
  Form form;
  form.unknowns[number] = 1;
  return form;
}

DimensionSolver::Form DimensionSolver::Form::Times(const Form& other, double power) const {
  Form product = *this;
  for (size_t k = 0; k < known.size(); ++k) product.known[k] += power * other.known[k];
  for (const auto& [number, own] : other.unknowns) product.unknowns[number] += power * own;
  std::erase_if(product.unknowns, [](const auto& entry) { return IsNoPower(entry.second); });
  return product;
}

DimensionSolver::Form DimensionSolver::Reduced(Form form) const {
  for (const auto& [number, value] : solved_) {
    if (const auto found = form.unknowns.extract(number)) form = form.Times(value, found.mapped());
  }
  return form;
}

bool DimensionSolver::Equate(const Form& a, const Form& b) {
  Form ratio = Reduced(a.Times(b, -1));
  if (ratio.unknowns.empty())
    return !strict_ || std::all_of(ratio.known.begin(), ratio.known.begin() + kBindingPowers, IsNoPower);
  const auto first = ratio.unknowns.extract(ratio.unknowns.begin());
  solved_[first.key()] = Form().Times(ratio, -1 / first.mapped());
  return true;
}

std::optional<DimensionSolver::Form> DimensionSolver::FormOf(const Formula& formula,
                                                             const Formula::Step& step,
                                                             std::span<const std::optional<Form>> earlier) {
  using enum Operation;
  const std::optional<Form>&x = earlier[step.first], &y = earlier[step.second];
  const auto require_none = [&](const std::optional<Form>& form, const char* fault) {
    if (form && !Equate(*form, {})) formula.Refuse(step.place, fault);
  };
  const auto raised = [&](double power) { return x ? std::optional(Form().Times(*x, power)) : x; };
  switch (step.operation) {
    case kAdd:
    case kSubtract:
    case kMin:
    case kMax:
      if (x && y && !Equate(*x, *y))
        formula.Refuse(step.place,
                       std::string("the two sides differ in their dimension.") + kAdviceOnNumbers);
      return x ? x : y;
    case kMultiply:
    case kDivide:
      return x && y ? std::optional(x->Times(*y, step.operation == kMultiply ? 1 : -1)) : std::nullopt;
    case kNegate:
    case kAbs:
      return x;
    case kSign:
      return Form();
    case kSqrt:
      return raised(0.5);
    case kWholePower:
      return raised(step.number);
    case kPower:
      if (const Formula::Step& power = formula.steps()[step.second]; power.operation == kNumber)
        return raised(power.number);
      require_none(y, "the exponent has a dimension.");
      require_none(x,
                   "the base of a power that is no plain number has a dimension. Divide it by a parameter.");
      return Form();
    default:
      require_none(x, "the function's argument has a dimension. Divide it by a parameter.");
      return Form();
  }
}

void DimensionSolver::Add(const Formula& formula, std::span<const Form> variables, const Form& result,
                          const std::string& meaning) {
  std::vector<std::optional<Form>> forms;
  for (const Formula::Step& step : formula.steps()) {
    if (step.operation == Operation::kNumber) {
      forms.push_back(step.number == 0 ? std::nullopt : std::optional(Form()));
    } else if (step.operation == Operation::kVariable) {
      forms.emplace_back(variables[step.first]);
    } else {
      forms.push_back(FormOf(formula, step, forms));
    }
  }
  const std::optional<Form>& whole = forms.back();
  if (whole && !Equate(*whole, result))
    formula.Refuse(0, "the formula cannot have the dimension of " + meaning + "." + kAdviceOnNumbers);
}

std::optional<Dimension> DimensionSolver::Of(const Form& form) const {
  constexpr double kLargestPower = 100;
  const Form reduced = Reduced(form);
  Dimension dimension;
  for (size_t k = 0; k < reduced.known.size(); ++k) {
    const double whole = std::round(reduced.known[k]);
    if (!(std::abs(whole) < kLargestPower) || !IsNoPower(reduced.known[k] - whole)) return std::nullopt;
    dimension.*kBasePowers[k] = static_cast<int>(whole);
  }
  return dimension;
}

}  // namespace matident
