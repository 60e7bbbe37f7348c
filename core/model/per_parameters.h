#pragma once

#include <algorithm>
#include <list>
#include <span>
#include <vector>

#include "core/material/math/dual.h"

namespace matident {

// What all times of a run share. It is kept for the latest parameters, once for each group of derivatives.
template <typename T, typename Value>
class PerParameters {
 public:
  template <typename Make>
  Value& For(std::span<const T> parameters, const Make& make) {
    const auto same = [](const T& a, const T& b) { return IsZero(a - b); };
    for (Known& one : known_) {
      if (std::ranges::equal(parameters, one.parameters, same)) return one.value;
    }
    known_.remove_if([&](const Known& one) {
      return !std::ranges::equal(parameters, one.parameters, {}, ValueOf<T>, ValueOf<T>);
    });
    known_.push_back({{parameters.begin(), parameters.end()}, make()});
    return known_.back().value;
  }

 private:
  struct Known {
    std::vector<T> parameters;
    Value value;
  };

  std::list<Known> known_;
};

}  // namespace matident
