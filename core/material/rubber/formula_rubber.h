#pragma once

#include "core/material/rubber/energy.h"
#include "core/material/rubber/rubber_stress.h"

namespace matident {

// Gives an energy formula its arguments, and turns its derivatives in them into the stress 2 dW/dCb.
template <typename T>
class FormulaEnergy : public EnergySum<T> {
 public:
  static EnergyValue<T> Sum(const EnergyFormula* formula, std::span<const T> parameters,
                            const Isochoric<T>& c, Symmetric<T>& stress) {
    const FormulaEnergy energy(*formula, parameters, c);
    stress = energy.stress;
    return {energy.value, energy.arguments_[kJ] * energy.slopes_[kJ]};
  }

 private:
  using enum EnergyFormula::Argument;
  using Arguments = std::array<T, kArguments>;
  using Axis = std::array<T, 3>;

  FormulaEnergy(const EnergyFormula& formula, std::span<const T> p, const Isochoric<T>& c) : c_(c) {
    using std::sqrt;
    arguments_[kI1] = c.First();
    arguments_[kI2] = c.Second();
    if (formula.Reads(kJ)) arguments_[kJ] = sqrt(1.0 + c.volume_growth);
    if (formula.angle >= 0)
      PlaceFibres(p[formula.angle], formula.second_angle < 0 ? -p[formula.angle] : p[formula.second_angle]);
    if (formula.Reads(kL1, kL3)) {
      AddWithStretches(formula.function, p);
    } else {
      this->value = formula.function.Gradient<T>(arguments_, p, slopes_);
    }
    // dI1/dCb = 1      dI2/dCb = I1 1 - Cb
    for (int k = 0; k < 3; ++k) this->stress[k] += 2.0 * (slopes_[kI1] + arguments_[kI1] * slopes_[kI2]);
    for (int k = 0; k < 6 && formula.Reads(kI2); ++k) this->stress[k] -= 2.0 * slopes_[kI2] * c.tensor[k];
    if (formula.Reads(kI4)) AddDyad(slopes_[kI4], a_, a_);
    if (formula.Reads(kI5)) AddDyad(2.0 * slopes_[kI5], a_, Stretched(a_));
    if (formula.Reads(kI6)) AddDyad(slopes_[kI6], b_, b_);
    if (formula.Reads(kI7)) AddDyad(2.0 * slopes_[kI7], b_, Stretched(b_));
    if (formula.Reads(kI8)) AddDyad(slopes_[kI8], a_, b_);
  }

  // Cb times a direction in the plane of x and y.
  Axis Stretched(const Axis& a) const {
    const Symmetric<T>& c = c_.tensor;
    return {c[kXX] * a[0] + c[kXY] * a[1], c[kXY] * a[0] + c[kYY] * a[1], c[kXZ] * a[0] + c[kYZ] * a[1]};
  }

  void PlaceFibres(const T& first_angle, const T& second_angle) {
    const auto axis_at = [](const T& angle) {
      const auto direction = Direction<T>::At(angle);
      return Axis{direction.x, direction.y, T(0)};
    };
    const auto dot = [](const Axis& u, const Axis& v) { return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]; };
    a_ = axis_at(first_angle);
    b_ = axis_at(second_angle);
    const Axis of_a = Stretched(a_), of_b = Stretched(b_);
    arguments_[kI4] = dot(a_, of_a);
    arguments_[kI5] = dot(of_a, of_a);
    arguments_[kI6] = dot(b_, of_b);
    arguments_[kI7] = dot(of_b, of_b);
    arguments_[kI8] = dot(a_, of_b);
  }

  // 2 dW / d(l^2) = (dW/dl) / l
  void AddWithStretches(const BoundFormula& function, std::span<const T> p) {
    Arguments unused;
    Arguments* wanted = &slopes_;
    this->AddPrincipal(c_.tensor, [&](const std::array<T, 3>& squares, T& energy) {
      using std::sqrt;
      Arguments at = arguments_;
      for (int i = 0; i < 3; ++i) at[kL1 + i] = sqrt(squares[i]);
      Arguments& slopes = *std::exchange(wanted, &unused);
      energy += function.Gradient<T>(at, p, slopes);
      return std::array<T, 3>{slopes[kL1] / at[kL1], slopes[kL2] / at[kL2], slopes[kL3] / at[kL3]};
    });
  }

  // factor (u v' + v u')
  void AddDyad(const T& factor, const Axis& u, const Axis& v) {
    for (int i = 0; i < 3; ++i) {
      for (int j = i; j < 3; ++j)
        this->stress[kEntryOfComponent[3 * i + j]] += factor * (u[i] * v[j] + v[i] * u[j]);
    }
  }

  const Isochoric<T>& c_;
  Arguments arguments_{}, slopes_{};
  Axis a_, b_;
};

// The rubber whose energy the job states. It has all the parts of a built-in one.
template <typename T>
class FormulaRubber : public RubberStress<T> {
 public:
  static LawInfo Describe(const LawOptions& options) {
    const EnergyFormula& formula = *options.Own(&OwnLaw::energy);
    LawInfo info{
        .summary = "The job's own energy.", .parameters = formula.parameters, .isotropic = formula.angle < 0};
    DescribeRubberParts(options, VolumetricOf(formula), NetworksOf(options), info);
    return info;
  }

  FormulaRubber(std::span<const T> p, const LawOptions& options, const PointContext& context)
      : RubberStress<T>({{FormulaEnergy<T>::Sum, options.Own(&OwnLaw::energy)},
                         {FormulaEnergy<PlainOf<T>>::Sum, options.Own(&OwnLaw::energy)},
                         VolumetricOf(*options.Own(&OwnLaw::energy)),
                         Mullins::IsIn(options),
                         options.branches,
                         NetworksOf(options)},
                        p, context.step) {}

 private:
  static Volumetric VolumetricOf(const EnergyFormula& formula) {
    return formula.Reads(EnergyFormula::kJ) ? Volumetric::kInEnergy : Volumetric::kQuadratic;
  }

  // They need an energy of the first invariant alone.
  static int NetworksOf(const LawOptions& options) {
    return options.Own(&OwnLaw::energy)->Reads(EnergyFormula::kI2, EnergyFormula::kL3) ? 0 : options.networks;
  }
};

}  // namespace matident
