#pragma once

#include <array>
#include <numbers>

namespace matident {

// The fraction of a step at which the first stage of Ellsiepen's two-stage SDIRK method lies. The method is
// of second order, L-stable and stiffly accurate, and both stages have the same tangent for a linear system.
// With that fraction g, a step of length h is
//
//     Y = y + g h f(Y),     y_next = y + (1 - g) h f(Y) + g h f(y_next)
inline constexpr double kStageFraction = 1 - std::numbers::sqrt2 / 2;
// What follows the first stage, over its length.
inline constexpr double kRestOfStep = (1 - kStageFraction) / kStageFraction;

// The weights of a step's beginning, stage and end in the parabola through them, at `fraction` of the step.
inline std::array<double, 3> StepInterpolation(double fraction) {
  constexpr double kG = kStageFraction;
  return {(fraction - kG) * (fraction - 1) / kG, fraction * (fraction - 1) / (kG * (kG - 1)),
          fraction * (fraction - kG) / (1 - kG)};
}

// A step far beyond any relaxation time, in any unit.
inline constexpr double kForever = 1e20;

enum class Scheme {
  kSdirk,
  kBackwardEuler,
  kOwn,      // See System::Traits.
  kRelaxed,  // Each step gives all flow the time to end, and so has no error.
};

}  // namespace matident
