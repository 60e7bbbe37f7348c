// What one linearised step says of a change to a job. With residuals r, their derivatives J in the
// parameters, and the effect z of the change:
//
//     minimise |r + J d + a z|^2 over the step d of the parameters and the amount a, within their limits
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/estimate/error_bars/linearized.h"

namespace matident {

struct StepLimits {
  Vector lower, upper;                        // Of the parameters' step.
  Vector precision;                           // Of their priors, or 0.
  double least = -HUGE_VAL, most = HUGE_VAL;  // Of the amount.
};

// For StepLimits.
Vector PriorPrecision(const Outcome& outcome);

struct LinearStep {
  Vector parameters;
  double amount = 0;
  // The weighted squares that are left in each channel, as if no value had been left out.
  std::vector<double> squares;

  double Square() const;
};

// For each channel, the products of the weighted columns [r, J, effects] with each other.
struct Evidence {
  // Changes the residuals of one sample. A value with an infinite spread is left out.
  using Rewrite = std::function<void(const Linearized::Sample& sample, std::span<Residuals> residuals)>;

  // Which effects a step takes, by their position among them.
  struct Choice {
    std::optional<Index> free;   // z
    std::vector<bool> channels;  // Where z acts. Everywhere, if this is empty.
    std::optional<Index> added;  // Is added to r.
    bool alone = false;          // It takes the place of r.
  };

  Index parameters;
  std::vector<Matrix> products;
  std::vector<double> counts, kept;  // Of each channel's values.

  // A `rewrite` makes the loss the square, which a gross change needs. Nothing if the model has no solution.
  // Collective.
  static std::optional<Evidence> Gather(Linearized& fit, std::span<const Linearized::OtherRun> effects,
                                        const Rewrite& rewrite = nullptr);

  LinearStep Step(const Choice& choice, const StepLimits& limits) const;
  // The mean square of one effect in one channel.
  double MeanSquare(Index effect, size_t channel) const;
  Matrix Total() const;
};

}  // namespace matident
