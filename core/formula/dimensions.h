#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/base/units.h"
#include "core/formula/formula.h"

namespace matident {

// Finds the dimensions of a formula's parameters from their use. The powers of the base quantities are linear
// in the unknown ones, so each sum, each function's argument and each result gives a linear equation. A plain
// number has no dimension, and an unknown that stays open gets none.
class DimensionSolver {
 public:
  // A known dimension, times powers of the unknowns.
  struct Form {
    std::array<double, 9> known{};
    std::map<int, double> unknowns;

    Form() = default;
    explicit Form(const Dimension& dimension);
    static Form Unknown(int number);
    Form Times(const Form& other, double power) const;
  };

  // Unless `strict`, an equation that contradicts the earlier ones is dropped.
  explicit DimensionSolver(bool strict) : strict_(strict) {}

  // Each equation is solved for its unknown of the lowest number. `variables` has the form of each of the
  // formula's. `meaning` names the result, as in "an energy for each volume". Throws InputError.
  void Add(const Formula& formula, std::span<const Form> variables, const Form& result,
           const std::string& meaning);
  // Nothing if it has a fractional power.
  std::optional<Dimension> Of(const Form& form) const;

 private:
  Form Reduced(Form form) const;
  // False if that cannot be.
  bool Equate(const Form& a, const Form& b);
  // Nothing stands for the number 0, which suits any dimension.
  std::optional<Form> FormOf(const Formula& formula, const Formula::Step& step,
                             std::span<const std::optional<Form>> earlier);

  bool strict_;
  std::map<int, Form> solved_;  // Each holds unknowns of higher numbers alone.
};

}  // namespace matident
