#include "core/formula/bound_formula.h"

namespace matident {

BoundFormula::BoundFormula(Formula formula, std::vector<Source> sources)
    : formula_(std::move(formula)), sources_(std::move(sources)) {
  for (const Formula::Step& step : formula_.steps()) {
    bool varies = false;
    if (step.operation == Operation::kVariable) {
      varies = sources_[step.first].is_argument;
    } else if (step.operation != Operation::kNumber) {
      varies = varies_[step.first] != 0 || varies_[step.second] != 0;
    }
    varies_.push_back(varies ? 1 : 0);
  }
}

bool BoundFormula::Reads(int argument) const {
  return std::ranges::any_of(
      sources_, [&](const Source& source) { return source.is_argument && source.index == argument; });
}

bool BoundFormula::steep() const {
  return std::ranges::any_of(formula_.steps(), [&](const Formula::Step& step) {
    const bool is_root = step.operation == Operation::kPower || step.operation == Operation::kSqrt;
    return is_root && varies_[step.first] != 0;
  });
}

}  // namespace matident
