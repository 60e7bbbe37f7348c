#pragma once

#include <numbers>

#include "core/material/plasticity/plasticity.h"

namespace matident {

// Hill's condition of 1948, by Lankford's ratios. sigma_y holds along the first axis, which lies at `angle`
// from x toward y. L and M are his coefficients of the shears across the sheet.
struct HillCriterion : UsualCriterion {
  static constexpr bool kIsotropic = false;

  static const char* Describe(const LawOptions& options, std::vector<ParameterInfo>& table) {
    for (const char* name : {"r0", "r45", "r90"})
      table.push_back(Guessed({name, kDimensionless, kPositive}, StartGuess::Of::kOne));
    table.push_back({"angle", kAngle, kAnyValue, 30, 0.0});
    if (options.kinematics == Kinematics::k3D)
      table.insert(table.end(),
                   {{"L", kDimensionless, kPositive, 0, 1.5}, {"M", kDimensionless, kPositive, 0, 1.5}});
    return "Sheet metal after Hill (1948), with the same parts as von_mises.";
  }

  template <typename T, typename Next>
  static YieldForm<T> Form(const LawOptions& options, Next& next) {
    using std::cos, std::sin;
    const T r0 = next(), r45 = next(), r90 = next(), angle = next() * (std::numbers::pi / 180);
    const T h = r0 / (1.0 + r0), f = h / r90;
    YieldForm<T> form{
        T(1), f + h, -h, {(f + 1.0 - h) * (r45 + 0.5), T(0), T(0)}, std::array{cos(angle), sin(angle)}};
    for (size_t k = 1; k < 3 && options.kinematics == Kinematics::k3D; ++k) form.shears[k] = next();
    return form;
  }
};

template <typename T>
using Hill = Plasticity<HillCriterion, T>;

}  // namespace matident
