// A number that writes down in Fortran what is done with it. Running a law on it gives that law as a routine.
// It has what core/base/number.h asks of such a number.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "client/cards/umat/fortran_body.h"
#include "core/material/math/partials.h"
#include "core/material/math/spectral.h"

namespace matident {

// A comparison. Among constants it is known at once.
struct Condition {
  std::optional<bool> known;
  FortranBody* body = nullptr;
  int variable = 0;

  FortranBody::Term term() const { return {"L" + std::to_string(variable), {variable}}; }
};

// A variable of a body, or a constant.
class Traced {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): a law writes its constants as plain numbers.
  Traced(double constant = 0) : constant_(constant) {}
  Traced(FortranBody& body, int variable) : body_(&body), variable_(variable) {}
  // One that the routine is given, as in "PROPS(1)".
  static Traced Input(FortranBody& body, const std::string& text) { return {body, body.Define('T', {text})}; }

  // Null for a constant.
  FortranBody* body() const { return body_; }
  double constant() const { return constant_; }
  bool Is(double value) const { return body_ == nullptr && constant_ == value; }
  FortranBody::Term term() const;

 private:
  FortranBody* body_ = nullptr;
  int variable_ = 0;
  double constant_ = 0;
};

Traced operator+(const Traced& x, const Traced& y);
Traced operator-(const Traced& x, const Traced& y);
Traced operator*(const Traced& x, const Traced& y);
Traced operator/(const Traced& x, const Traced& y);
Traced operator-(const Traced& x);
inline Traced& operator+=(Traced& x, const Traced& y) { return x = x + y; }
inline Traced& operator-=(Traced& x, const Traced& y) { return x = x - y; }
inline Traced& operator*=(Traced& x, const Traced& y) { return x = x * y; }
inline Traced& operator/=(Traced& x, const Traced& y) { return x = x / y; }

Condition operator<(const Traced& x, const Traced& y);
Condition operator==(const Traced& x, const Traced& y);
inline Condition operator>(const Traced& x, const Traced& y) { return y < x; }
Condition operator&&(const Condition& a, const Condition& b);

// NOLINTBEGIN(readability-identifier-naming): they stand in for those of <cmath>.
Traced pow(const Traced& x, const Traced& y);
Traced abs(const Traced& x);
Traced sqrt(const Traced& x);
Traced exp(const Traced& x);
Traced expm1(const Traced& x);
Traced log(const Traced& x);
Traced log1p(const Traced& x);
Traced log10(const Traced& x);
Traced sin(const Traced& x);
Traced cos(const Traced& x);
Traced tan(const Traced& x);
Traced atan(const Traced& x);
Traced sinh(const Traced& x);
Traced cosh(const Traced& x);
Traced tanh(const Traced& x);
Traced asinh(const Traced& x);
Traced erf(const Traced& x);
// NOLINTEND(readability-identifier-naming)
inline Traced InverseCubeRoot(const Traced& x) { return pow(x, -1.0 / 3); }
Basis<Traced> Eigenvectors(const Symmetric<Traced>& tensor);

// The routine returns without an answer unless it holds.
bool Holds(const Condition& condition);
inline bool Surely(const Condition& condition) { return condition.known.value_or(false); }
inline bool IsFinite(const Traced& /*value*/) { return true; }

// The numbers that a result is made of.
inline std::vector<Traced*> NumbersIn(Traced& number) { return {&number}; }
std::vector<Traced*> NumbersIn(std::vector<Traced>& numbers);
template <size_t kCount>
std::vector<Traced*> NumbersIn(Partials<Traced, kCount>& partials) {
  std::vector<Traced*> numbers = {&partials.value};
  for (Traced& slope : partials.slopes) numbers.push_back(&slope);
  return numbers;
}

// Sets `variables`, which it makes if there are none yet, to these numbers, and puts them in their place.
void Merge(FortranBody& body, const std::vector<Traced*>& numbers, std::vector<int>& variables);

// Each branch is computed only where it is taken, since the other may divide by zero there.
template <typename Then, typename Otherwise>
auto If(const Condition& condition, const Then& then, const Otherwise& otherwise) {
  if (condition.known) return *condition.known ? then() : otherwise();
  FortranBody& body = *condition.body;
  std::vector<int> variables;
  body.Open({"IF (" + condition.term().text + ") THEN", {condition.variable}});
  auto result = then();
  Merge(body, NumbersIn(result), variables);
  body.Close("");
  body.Open({"ELSE"});
  result = otherwise();
  Merge(body, NumbersIn(result), variables);
  body.Close("END IF");
  return result;
}

// The root of a rising function, or the end that is nearest to it. `context` is any number that is no
// constant.
Traced RootBetween(const std::function<Traced(const Traced&)>& function, const Traced& low,
                   const Traced& high, const Traced& context);

}  // namespace matident
