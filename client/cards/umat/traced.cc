#include "client/cards/umat/traced.h"

#include <fmt/core.h>

namespace matident {
namespace {

using FortranTerm = FortranBody::Term;

FortranTerm Joined(const FortranTerm& x, const char* sign, const FortranTerm& y) {
  FortranTerm term{x.text + sign + y.text, x.reads};
  term.reads.insert(term.reads.end(), y.reads.begin(), y.reads.end());
  return term;
}

FortranBody* BodyOfEither(const Traced& x, const Traced& y) {
  return x.body() != nullptr ? x.body() : y.body();
}

// `known` is the result among constants.
Traced Binary(const Traced& x, const char* sign, const Traced& y, double known) {
  FortranBody* body = BodyOfEither(x, y);
  return body == nullptr ? Traced(known) : Traced(*body, body->Define('T', Joined(x.term(), sign, y.term())));
}

Condition Compared(const Traced& x, const char* sign, const Traced& y, bool known) {
  FortranBody* body = BodyOfEither(x, y);
  if (body == nullptr) return {known};
  return {std::nullopt, body, body->Define('L', Joined(x.term(), sign, y.term()))};
}

Traced Wrapped(const std::string& before, const Traced& x, const char* after, double known) {
  if (x.body() == nullptr) return known;
  return {*x.body(), x.body()->Define('T', {before + x.term().text + after, x.term().reads})};
}

Traced Intrinsic(const std::string& name, double (*function)(double), const Traced& x) {
  return Wrapped(name + "(", x, ")", function(x.constant()));
}

}  // namespace

FortranTerm Traced::term() const {
  if (body_ != nullptr) return {"T" + std::to_string(variable_), {variable_}};
  // A branch that is never taken may hold such a constant.
  if (!std::isfinite(constant_)) return {"HUGE(1D0)"};
  std::string text = fmt::format("{}", constant_);
  const size_t power = text.find('e');
  text = power == std::string::npos ? text + "D0" : text.replace(power, 1, "D");
  return {std::signbit(constant_) ? "(" + text + ")" : text};
}

Traced operator+(const Traced& x, const Traced& y) {
  if (x.Is(0) || y.Is(0)) return x.Is(0) ? y : x;
  return Binary(x, " + ", y, x.constant() + y.constant());
}

Traced operator-(const Traced& x, const Traced& y) {
  if (x.Is(0) || y.Is(0)) return x.Is(0) ? -y : x;
  return Binary(x, " - ", y, x.constant() - y.constant());
}

Traced operator*(const Traced& x, const Traced& y) {
  if (x.Is(0) || y.Is(0)) return 0;
  if (x.Is(1) || y.Is(1)) return x.Is(1) ? y : x;
  return Binary(x, "*", y, x.constant() * y.constant());
}

Traced operator/(const Traced& x, const Traced& y) {
  return x.Is(0) || y.Is(1) ? x : Binary(x, "/", y, x.constant() / y.constant());
}

Traced operator-(const Traced& x) { return Wrapped("-", x, "", -x.constant()); }

Condition operator<(const Traced& x, const Traced& y) {
  return Compared(x, " .LT. ", y, x.constant() < y.constant());
}
Condition operator==(const Traced& x, const Traced& y) {
  return Compared(x, " .EQ. ", y, x.constant() == y.constant());
}

Condition operator&&(const Condition& a, const Condition& b) {
  if (a.known) return *a.known ? b : a;
  if (b.known) return *b.known ? a : b;
  return {std::nullopt, a.body, a.body->Define('L', Joined(a.term(), " .AND. ", b.term()))};
}

// NOLINTBEGIN(readability-identifier-naming)
Traced pow(const Traced& x, const Traced& y) {
  return Binary(x, "**", y, std::pow(x.constant(), y.constant()));
}
// A square that rounding has left below 0 must not stop an analysis.
Traced sqrt(const Traced& x) { return Wrapped("SQRT(MAX(", x, ", 0D0))", std::sqrt(x.constant())); }
// Fortran lacks these two. Both forms keep the digits of a small argument.
Traced expm1(const Traced& x) { return 2 * sinh(x / 2) * exp(x / 2); }
Traced log1p(const Traced& x) { return 2 * Intrinsic("ATANH", std::atanh, x / (2 + x)); }
Traced abs(const Traced& x) { return Intrinsic("ABS", std::abs, x); }
Traced exp(const Traced& x) { return Intrinsic("EXP", std::exp, x); }
Traced log(const Traced& x) { return Intrinsic("LOG", std::log, x); }
Traced log10(const Traced& x) { return Intrinsic("LOG10", std::log10, x); }
Traced sin(const Traced& x) { return Intrinsic("SIN", std::sin, x); }
Traced cos(const Traced& x) { return Intrinsic("COS", std::cos, x); }
Traced tan(const Traced& x) { return Intrinsic("TAN", std::tan, x); }
Traced atan(const Traced& x) { return Intrinsic("ATAN", std::atan, x); }
Traced sinh(const Traced& x) { return Intrinsic("SINH", std::sinh, x); }
Traced cosh(const Traced& x) { return Intrinsic("COSH", std::cosh, x); }
Traced tanh(const Traced& x) { return Intrinsic("TANH", std::tanh, x); }
Traced asinh(const Traced& x) { return Intrinsic("ASINH", std::asinh, x); }
Traced erf(const Traced& x) { return Intrinsic("ERF", std::erf, x); }
// NOLINTEND(readability-identifier-naming)

Basis<Traced> Eigenvectors(const Symmetric<Traced>& tensor) {
  FortranBody& body = *tensor[kXX].body();
  for (int component = 0; component < 9; ++component) {
    body.Add(Joined({fmt::format("A({},{})", component / 3 + 1, component % 3 + 1)}, " = ",
                    tensor[kEntryOfComponent[component]].term()));
  }
  body.Add({"CALL MI_AXES(A, V)"});
  Basis<Traced> basis;
  for (int component = 0; component < 9; ++component) {
    const int variable = body.NewVariable();
    body.Assign(variable, {fmt::format("V({},{})", component % 3 + 1, component / 3 + 1)});
    basis[component / 3][component % 3] = {body, variable};
  }
  return basis;
}

bool Holds(const Condition& condition) {
  if (condition.known) return *condition.known;
  condition.body->Add({"IF (.NOT. " + condition.term().text + ") RETURN", {condition.variable}});
  return true;
}

std::vector<Traced*> NumbersIn(std::vector<Traced>& numbers) {
  std::vector<Traced*> places;
  for (Traced& number : numbers) places.push_back(&number);
  return places;
}

void Merge(FortranBody& body, const std::vector<Traced*>& numbers, std::vector<int>& variables) {
  while (variables.size() < numbers.size()) variables.push_back(body.NewVariable());
  for (size_t k = 0; k < numbers.size(); ++k) {
    body.Assign(variables[k], numbers[k]->term());
    *numbers[k] = {body, variables[k]};
  }
}

Traced RootBetween(const std::function<Traced(const Traced&)>& function, const Traced& low,
                   const Traced& high, const Traced& context) {
  FortranBody& body = *context.body();
  const Traced unknown(body, body.NewVariable());
  const std::string name = unknown.term().text;
  body.Add(Joined({"SEARCH(1)"}, " = ", low.term()));
  body.Add(Joined({"SEARCH(2)"}, " = ", high.term()));
  body.Add({name + " = SEARCH(1)"});
  body.Open({"DO ITER = 1, 500"});
  const FortranTerm residual = function(unknown).term();
  body.Add({fmt::format("CALL MI_ROOT(ITER, SEARCH, {}, {}, LDONE)", name, residual.text), residual.reads});
  body.Add({"IF (LDONE) EXIT"});
  body.Close("END DO");
  body.Add({"IF (.NOT. LDONE) RETURN"});
  return unknown;
}

}  // namespace matident
