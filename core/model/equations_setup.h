#pragma once

#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/fem/parameter_layout.h"
#include "core/formula/bound_formula.h"
#include "core/time/signal.h"

namespace matident {

// A job's own differential equations under their inputs, as plain data:
//
//     d state / dt = rate(states, inputs, t)      output = value(states, inputs, t)
//
// The formulas have their arguments in that order. The model's outputs are the states, and then those above.
struct EquationsSetup {
  struct Variable {
    std::string name;
    Dimension dimension;
  };
  struct StateVariable : Variable {
    BoundFormula rate;
    Coefficient initial;
    double size;
  };
  struct Output : Variable {
    BoundFormula value;
  };

  std::vector<StateVariable> states;
  std::vector<Variable> inputs;
  std::vector<Output> outputs;
  std::vector<Signal> signals;
  std::vector<int> loaded;  // The input that each signal is.
  ParameterLayout layout;
  bool runge_kutta = false;

  size_t argument_count() const { return states.size() + inputs.size() + 1; }
};

}  // namespace matident
