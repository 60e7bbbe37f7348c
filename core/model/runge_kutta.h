#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "core/time/state.h"

namespace matident {

// One step of the classical method of Runge and Kutta. `rates_at(time, values, rates)` gives the right side.
// `work` has room for three times the `values`. It returns the rates of the last stage, which lie there. The
// step's error is about a sixth of its length times their difference from the rates at its end.
template <typename T, typename Rates>
const T* StepByRungeKutta(const Stage& stage, const Rates& rates_at, std::span<T> values, T* work) {
  constexpr std::array kNodes = {0.0, 0.5, 0.5, 1.0};
  constexpr std::array kWeights = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  const size_t size = values.size();
  T* const start = work;
  T* const trial = start + size;
  T* const rates = trial + size;
  std::ranges::copy(values, start);
  for (size_t k = 0; k < kNodes.size(); ++k) {
    for (size_t i = 0; i < size; ++i)
      trial[i] = k == 0 ? start[i] : start[i] + kNodes[k] * stage.step * rates[i];
    rates_at(stage.time - (1 - kNodes[k]) * stage.step, trial, rates);
    for (size_t i = 0; i < size; ++i) values[i] += kWeights[k] * stage.step * rates[i];
  }
  return rates;
}

}  // namespace matident
