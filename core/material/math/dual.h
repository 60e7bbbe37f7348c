#pragma once

#include <ceres/jet.h>

#include <tuple>

#include "core/base/number.h"

namespace matident {

// Derivatives are taken in one or two groups of this many directions at a time. A law waits mostly for its
// values, so a second group costs much less than a second pass.
inline constexpr int kLanes = 4;
using Dual = ceres::Jet<double, kLanes>;
using WideDual = ceres::Jet<double, 2 * kLanes>;

// One of something for each number type that laws are compiled for.
template <template <typename> class Item>
class PerNumber {
 public:
  template <typename T>
  Item<T>& Of() {
    return std::get<Item<T>>(items_);
  }

 private:
  std::tuple<Item<double>, Item<Dual>, Item<WideDual>> items_;
};

// The least multiple of kLanes that holds `count` directions.
constexpr int PadToLanes(int count) { return (count + kLanes - 1) / kLanes * kLanes; }

}  // namespace matident
