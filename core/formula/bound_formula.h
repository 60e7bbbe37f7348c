#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/formula/formula.h"

namespace matident {

// A formula whose variables are the arguments of a function, and parameters of a table.
class BoundFormula {
 public:
  struct Source {
    bool is_argument;
    int index;
  };

  // With a source for each variable.
  BoundFormula(Formula formula, std::vector<Source> sources);

  const Formula& formula() const { return formula_; }
  const std::vector<Source>& sources() const { return sources_; }
  bool Reads(int argument) const;
  // Whether its slope in an argument may be infinite, as that of a root is at 0.
  bool steep() const;

  template <typename T>
  T Value(std::span<const T> arguments, std::span<const T> parameters) const {
    return Run(arguments, parameters)[varies_.size() - 1];
  }

  // Also gives the derivative in each argument, by a reverse sweep.
  template <typename T>
  T Gradient(std::span<const T> arguments, std::span<const T> parameters, std::span<T> slopes) const {
    const size_t count = varies_.size();
    T* const results = Run(arguments, parameters);
    T* const pulls = results + count;  // d value / d result
    std::ranges::fill(slopes, T(0));
    pulls[count - 1] = T(1);
    // The steps form a tree, so each is pulled on by one other.
    for (size_t k = count; k-- > 0;) {
      if (varies_[k] == 0) continue;
      const Formula::Step& step = formula_.steps()[k];
      if (step.operation == Operation::kVariable) {
        slopes[sources_[step.first].index] += pulls[k];
        continue;
      }
      const T &x = results[step.first], &y = results[step.second];
      if (varies_[step.first] != 0)
        pulls[step.first] = pulls[k] * SlopeInFirst(step.operation, x, y, step.number, results[k]);
      if (step.second != step.first && varies_[step.second] != 0)
        pulls[step.second] = pulls[k] * SlopeInSecond(step.operation, x, y, results[k]);
    }
    return results[count - 1];
  }

 private:
  // Returns the result of each step, with as much room again after them.
  template <typename T>
  T* Run(std::span<const T> arguments, std::span<const T> parameters) const {
    thread_local std::vector<T> room;
    if (room.size() < 2 * varies_.size()) room.resize(2 * varies_.size());
    formula_.Run(
        [&](int variable) {
          const Source& source = sources_[variable];
          return (source.is_argument ? arguments : parameters)[source.index];
        },
        room.data());
    return room.data();
  }

  Formula formula_;
  std::vector<Source> sources_;
  std::vector<char> varies_;  // For each step: whether it depends on an argument.
};

}  // namespace matident
