// The members of Network, for the few files that instantiate it.
#pragma once

#include <optional>

#include "core/material/math/scalar_root.h"
#include "core/material/rubber/network.h"
#include "core/material/rubber/viscous_stage.h"

namespace matident {

template <typename Number>
struct CreepState {
  ViscousLag<Number> lag;
  Number start_trace, trace;  // Of Cv at the start, and of Cb.
};

// The flow has the form of viscous_stage.h. With the slope ratio w = dW/dI over that at rest,
//
//     x = step / taub w (lv - 1 + xib)^cb (q / E)^(mb - 1)      q / E = w |dev Be| / sqrt 6
//
// This is z less the logarithm of that right side, for x = exp(z).
template <typename Number, typename Constants>
[[gnu::noinline]] Number CreepResidual(const Number& z, const CreepState<Number>& state, const Constants& k) {
  using std::exp, std::log, std::sqrt;
  // Keeps the logarithm finite at rest. No test resolves such a strain.
  constexpr double kLeastSquare = 1e-24;
  if (Surely(z > kLargestLogFlow)) return z;
  const Number x = exp(z), y = state.lag.mean + x;
  const Number root = state.lag.Root(y), square = root * root;
  const Number first = square * (3.0 * y * y - state.lag.j2);
  const Number log_slope = log(TwiceSlopeOf<Number>(k.energy, k.of_energy, first) / k.at_rest);
  const Number log_stress = log_slope + 0.5 * log(square * square * state.lag.Square(y) / 6.0 + kLeastSquare);
  const Number chain = sqrt(root * (state.start_trace + x * state.trace) / 3.0);
  return z - k.log_flow - log_slope - k.c * log(chain - 1.0 + k.xi) - (k.m - 1.0) * log_stress;
}

inline constexpr double kLeastLogFlow = -700;  // Below it, exp underflows.

template <typename T, typename Constants>
requires kIsTraced<T> std::optional<T> SolveCreep(const CreepState<T>& state, const Constants& constants) {
  return RootBetween([&](const T& z) { return CreepResidual(z, state, constants); }, T(kLeastLogFlow),
                     T(kLargestLogFlow), state.trace);
}

template <typename Constants>
std::optional<double> SolveCreep(const CreepState<double>& state, const Constants& constants) {
  const auto residual = [&](double z) { return CreepResidual(z, state, constants); };
  // The flow at the start's state is the first guess.
  double below = std::min(kLeastLogFlow - residual(kLeastLogFlow), kLargestLogFlow);
  for (double reach = 1; below > kLeastLogFlow && residual(below) > 0; reach *= 2) below -= reach;
  if (!std::isfinite(below)) return std::nullopt;
  if (below <= kLeastLogFlow) return kLeastLogFlow;
  const std::optional<double> rise = ScalarRoot(
      [&](double z, const std::array<double, 1>& from) { return residual(from[0] + z); }, std::array{below});
  return rise ? std::optional(below + *rise) : std::nullopt;
}

template <typename T>
Network<T>::Network(EnergyFunction<T> energy, EnergyFunction<PlainOf<T>> plain_energy,
                    std::span<const T> of_energy, std::span<const T> own, double step)
    : fraction_(own[0]), flows_(step > 0) {
  using std::log;
  const T at_rest = TwiceSlopeOf(energy, of_energy, T(3)), log_flow = flows_ ? log(step / own[1]) : T(0);
  constants_ = {energy, {of_energy.begin(), of_energy.end()}, at_rest, log_flow, own[2], own[3], own[4]};
  plain_ = {plain_energy,   {}, ValueOf(at_rest), ValueOf(log_flow), ValueOf(own[2]), ValueOf(own[3]),
            ValueOf(own[4])};
  for (const T& parameter : of_energy) plain_.of_energy.push_back(ValueOf(parameter));
}

template <typename T>
[[gnu::noinline]] bool Network<T>::Add(const Isochoric<T>& c, const T* start, T* internal,
                                       Symmetric<T>& stress) const {
  using std::exp;
  const Symmetric<T> before = ViscousTensor(start);
  T x(0);
  if (flows_) {
    const CreepState<T> state{ViscousLag<T>::Of(c, before), Trace(before), c.First()};
    const std::optional<PlainOf<T>> root = SolveCreep(
        CreepState<PlainOf<T>>{{ValueOf(state.lag.mean), ValueOf(state.lag.j2), ValueOf(state.lag.j3)},
                               ValueOf(state.start_trace),
                               ValueOf(state.trace)},
        plain_);
    if (!root) return false;
    T z(*root);
    if constexpr (!kIsPlain<T>) {
      // dz = -d residual / (d residual / dz)
      const T residual = CreepResidual(z, state, constants_);
      z.v = -residual.v / (CreepResidual(T(*root, 0), state, constants_).v[0] - residual.v[0]);
    }
    x = exp(z);
  }
  Symmetric<T> inverse;
  if (!EndViscousStage(c, before, x, internal, inverse)) return false;
  T first(0);
  for (int k = 0; k < 6; ++k) first += (k < 3 ? 1.0 : 2.0) * c.tensor[k] * inverse[k];
  const T stiffness = fraction_ * TwiceSlopeOf<T>(constants_.energy, constants_.of_energy, first);
  for (int k = 0; k < 6; ++k) stress[k] += stiffness * inverse[k];
  return true;
}

}  // namespace matident
