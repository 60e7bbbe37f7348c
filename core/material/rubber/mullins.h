#pragma once

#include "core/base/number.h"
#include "core/material/law.h"

namespace matident {

// Mullins's softening after Ogden and Roxburgh (1999). With the largest energy so far, the stress of the
// energy W is multiplied by
//
//     1 - erf((Wmax - W) / (m + beta Wmax)) / r
struct Mullins {
  static constexpr unsigned kPart = 1;
  static constexpr size_t kParameters = 3;

  static bool IsIn(const LawOptions& options) { return (options.parts & kPart) != 0; }

  static void Describe(const LawOptions& options, LawInfo& info) {
    info.parts = {"mullins"};
    if (!IsIn(options)) return;
    info.parameters.push_back({"r", kDimensionless, {.lower = 1}});
    info.parameters.push_back({"m", kStress, kNotNegative});
    info.parameters.push_back({"beta", kDimensionless, kNotNegative, 0.1, 0.0});
    // A step that lands on each turn of the load makes no error in it.
    info.internals.push_back({.name = "largest_energy", .scale = HUGE_VAL, .extrapolable = false});
  }

  // `p` holds r, m and beta. `next` becomes the largest energy with this one.
  template <typename T>
  static T Factor(std::span<const T> p, const T& energy, const T& largest, T& next) {
    using std::erf;
    next = Larger(energy, largest);
    return If(
        energy < largest && largest > 0.0,
        [&] { return 1.0 - erf((largest - energy) / (p[1] + p[2] * largest)) / p[0]; }, [] { return T(1); });
  }
};

}  // namespace matident
