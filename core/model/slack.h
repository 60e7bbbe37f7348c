#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/units.h"

namespace matident {

// What a job says of one of a model's loads.
struct LoadLabel {
  std::string column;  // Empty for a constant.
  Dimension dimension;
  std::optional<double> noise;
};

// Where the integral method allows a model a residual. A model's slack is a vector: what is added to each
// load, and then the entries of these.
struct Slack {
  // An equation gets its entries beside its own terms, against the loads. Those of the initial state count
  // only at the start.
  enum class Kind { kInput, kEquation, kInitial };

  Kind kind;
  std::string name;
  Dimension dimension;
  int first;
  std::vector<double> shape = {1};  // The noise of each entry, over that of the whole.
  double size = 0;                  // Of the equation's terms.
  bool exact = false;               // Unless the job gives its noise.
  bool instant = false;             // It shows in the outputs at once, and does not build up over time.
};

struct NamedOutput {
  std::string name;
  Dimension dimension;
  int output;
};

}  // namespace matident
