#pragma once

#include "core/material/math/scalar_root.h"
#include "core/material/plasticity/flow_stress.h"

namespace matident {

// The equations of a plastic stage. Under a quadratic yield condition they reduce to FlowStress's one
// unknown. The kinematics only change how flow relieves the stress.
template <typename Criterion, typename T>
class ReturnMap {
 public:
  // Where a stage ends.
  struct End : StageFlow<T> {
    Deviator<T> stress;  // Less the back stresses.
  };
  // FlowStress's unknown, then End's stress.
  using Unknowns = std::array<T, 6>;

  // `next` gives the parameters in the order of the table.
  template <typename Next>
  ReturnMap(const LawOptions& options, double step, Next next)
      : count(ComponentCount(options.kinematics)),
        modulus(next()),
        poisson(next()),
        flow_stress(options, step, modulus, next),
        form(Criterion::template Form<T>(options, next)) {
    for (int i = 0; i < options.branches; ++i) backs.push_back({next(), next()});
    twice_mu = modulus / (1.0 + poisson);
    if (options.kinematics == Kinematics::kBar) {
      relief = {modulus, T(0)};
      form.xy = T(0);
    } else if (options.kinematics == Kinematics::kPlaneStress) {
      relief = {twice_mu / (1.0 - poisson), twice_mu * poisson / (1.0 - poisson)};
    } else {
      relief = {2.0 * twice_mu, twice_mu};
    }
  }

  static int ComponentCount(Kinematics kinematics) {
    return kinematics == Kinematics::kBar ? 1 : kinematics == Kinematics::k3D ? 5 : 3;
  }

  // `start` holds p, the plastic strain, each back stress over its modulus, and any heat.
  int size() const {
    return 1 + count * (1 + static_cast<int>(backs.size())) + (flow_stress.thermal().heats() ? 1 : 0);
  }
  template <typename U>
  T HeatOf(const U* start) const {
    return flow_stress.thermal().heats() ? T(start[size() - 1]) : T(0);
  }

  // Under the quadratic form. `trial` is the stress without flow.
  template <typename U>
  End EndAt(const T& unknown, const FlowGuess& guess, const Deviator<U>& trial, const U* start) const {
    End end{flow_stress.FlowAt(unknown, guess, T(start[0]), HeatOf(start))};
    Deviator<T>& x = end.stress;
    const T moving = LessBackStresses(end.flow, trial, start, x);
    const T fraction = end.flow / end.strength, diagonal = 1.0 + fraction * moving;
    const T a = diagonal + fraction * (relief[0] * form.xx + relief[1] * form.xy),
            b = fraction * (relief[0] * form.xy + relief[1] * form.yy);
    const T c = fraction * (relief[1] * form.xx + relief[0] * form.xy),
            d = diagonal + fraction * (relief[1] * form.xy + relief[0] * form.yy);
    const T inverse = 1.0 / (a * d - b * c), first = (d * x[0] - b * x[1]) * inverse;
    x[1] = (a * x[1] - c * x[0]) * inverse;
    x[0] = first;
    for (int k = 2; k < count; ++k) x[k] /= diagonal + fraction * twice_mu * form.shears[k - 2];
    return end;
  }

  // Zero on the yield surface. Under von Mises's condition and linear hardening it is linear in the flow.
  T Gap(const End& end) const {
    using std::sqrt;
    return end.strength / sqrt(form.YieldForm<T>::Square(end.stress, count)) - 1.0;
  }

  // Under any other shape, the stress x is unknown too, and the residuals are relative to `size`:
  //
  //     equivalent(x) = strength,     x + flow / strength (moving x + elasticity Direction(x)) = trial less
  //     back stresses
  template <typename U>
  Unknowns Residuals(const Unknowns& unknowns, const FlowGuess& guess, const Deviator<U>& trial,
                     const U* start, double size) const {
    using std::sqrt;
    const auto [flow, strength] = flow_stress.FlowAt(unknowns[0], guess, T(start[0]), HeatOf(start));
    Deviator<T> x{}, relative{};
    std::copy_n(&unknowns[1], count, x.begin());
    const T moving = LessBackStresses(flow, trial, start, relative), fraction = flow / strength;
    const Deviator<T> direction = form.Direction(x, count);
    Unknowns residuals{};
    T square(0);
    for (int k = 0; k < count; ++k) {
      const T relieved =
          k < 2 ? relief[0] * direction[k] + relief[1] * direction[1 - k] : twice_mu * direction[k];
      residuals[1 + k] = (1 / size) * (x[k] + fraction * (moving * x[k] + relieved) - relative[k]);
      square += (k < 2 ? 1.0 : 2.0) * x[k] * direction[k];
    }
    residuals[0] = sqrt(square) / strength - 1.0;
    return residuals;
  }

  int count;  // Of the components that can be other than zero.
  T modulus, poisson, twice_mu;
  FlowStress<T> flow_stress;
  typename Criterion::template Shape<T> form;
  std::vector<BackStress<T>> backs;
  std::array<T, 2> relief;  // Of a normal component by its own plastic strain, and by the other's.

 private:
  // Sets `x` to the trial less what the stage leaves of the back stresses, and returns their modulus in it.
  template <typename U>
  T LessBackStresses(const T& flow, const Deviator<U>& trial, const U* start, Deviator<T>& x) const {
    for (int k = 0; k < count; ++k) x[k] = T(trial[k]);
    T moving(0);
    for (const U* back = start + 1 + count; const BackStress<T>& part : backs) {
      const auto [kept, gained] = part.Fading(flow, flow_stress.viscous());
      moving += part.modulus * gained;
      for (int k = 0; k < count; ++k) x[k] -= part.modulus * kept * *back++;
    }
    return moving;
  }
};

}  // namespace matident
