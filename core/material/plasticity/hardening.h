#pragma once

#include <vector>

#include "core/material/plasticity/plastic_parts.h"

namespace matident {

// The flow stress over the equivalent plastic strain, less any plateau, which is called p here:
//
//     Swift = yield (1 + p / eps0)^n,     Voce = Q (1 - exp(-b p^nh))
//     flow stress = Swift + Voce + h p + B p^nl,   or blended,   w Swift + (1 - w) (sigma_v + Voce) + h p + B
//     p^nl
//
// `yield` is sigma_y, or the piecewise linear curve that starts there. The job's own formula takes the place
// of all that, and may depend on the rate of p too.
template <typename T>
class Hardening {
 public:
  static void Describe(const LawOptions& options, std::vector<ParameterInfo>& table) {
    using enum StartGuess::Of;
    if (const LawFormula* formula = options.Own(&OwnLaw::hardening)) {
      table.insert(table.end(), formula->parameters.begin(), formula->parameters.end());
      return;
    }
    const auto add = [&](unsigned part, ParameterInfo info, StartGuess::Of of, double factor) {
      if ((options.parts & part) != 0) table.push_back(Guessed(std::move(info), of, factor));
    };
    table.push_back(Guessed({"sigma_y", kStress, kPositive}, kYieldStress));
    add(kLinearHardening, {"h", kStress, kNotNegative}, kLargestStress, 0.5);
    add(kVoce, {"Q", kStress, kNotNegative}, kLargestStress, 0.3);
    add(kVoce, {"b", kDimensionless, kPositive}, kOne, 10);
    add(kSwift, {"eps0", kDimensionless, kPositive}, kOne, 0.01);
    add(kSwift, {"n", kDimensionless, kNotNegative}, kOne, 0.2);
    add(kLudwik, {"B", kStress, kNotNegative}, kLargestStress, 1);
    add(kLudwik, {"nl", kDimensionless, kPositive}, kOne, 0.5);
    add(kHockettSherby, {"nh", kDimensionless, kPositive}, kOne, 0.9);
    add(kSwiftVoce, {"w", kDimensionless, {0, 1, true}, 0.5}, kOne, 0.5);
    add(kSwiftVoce, {"sigma_v", kStress, kPositive}, kYieldStress, 1);
    add(PlasticPart::kPlateau, {"p_plateau", kDimensionless, kNotNegative}, StartGuess::Of::kPlateau, 1);
    for (int i = 1; i <= options.terms; ++i) {
      const std::string before = i > 1 ? "p" + std::to_string(i - 1) : "";
      add(kPiecewiseLinear,
          {.name = "p" + std::to_string(i), .dimension = kDimensionless, .range = kPositive, .above = before},
          kNothing, 1);
      add(kPiecewiseLinear, {"sigma" + std::to_string(i), kStress, kPositive}, kLargestStress, 1);
    }
  }

  template <typename Next>
  Hardening(const LawOptions& options, const T& modulus, Next& next)
      : formula_(options.Own(&OwnLaw::hardening)), parts_(formula_ == nullptr ? options.parts : 0) {
    if (formula_ != nullptr) {
      modulus_ = modulus;
      for (size_t i = 0; i < formula_->parameters.size(); ++i) of_formula_.push_back(next());
      return;
    }
    initial_ = next();
    if (Has(kLinearHardening)) slope_ = next();
    if (Has(kVoce)) voce_ = {next(), next()};
    if (Has(kSwift)) swift_ = {next(), next()};
    if (Has(kLudwik)) ludwik_ = {next(), next()};
    if (Has(kHockettSherby)) voce_power_ = next();
    if (Has(kSwiftVoce)) blend_ = {next(), next()};
    if (Has(kPlateau)) plateau_ = next();
    // A plateau is level in the force, which at finite strain takes a slope of 1. With a little more, a
    // specimen is stable on it.
    constexpr double kStableSlope = 1.2;
    plateau_slope_ = options.logarithmic ? kStableSlope : 0;
    for (int i = 0; i < options.terms && Has(kPiecewiseLinear); ++i) knots_.push_back({next(), next()});
  }

  // Whether its slope may be infinite where it begins.
  bool steep() const {
    return formula_ != nullptr ? formula_->function.steep() : Has(kLudwik | kHockettSherby);
  }
  bool reads_rate() const { return formula_ != nullptr && formula_->function.Reads(kPlasticRate); }

  T operator()(const T& p, const T& rate) const {
    return formula_ != nullptr ? OfFormula(p, rate) : OfParts(p);
  }

 private:
  struct Knot {
    T strain, stress;
  };

  bool Has(unsigned parts) const { return (parts_ & parts) != 0; }

  [[gnu::noinline]] T OfFormula(const T& p, const T& rate) const {
    return formula_->function.Value<T>(std::array{p, rate, modulus_}, of_formula_);
  }

  // Compiled once for each number type, whatever the criterion.
  [[gnu::noinline, gnu::flatten]] T OfParts(T p) const {
    using std::exp, std::log;
    T on_plateau{};
    if (Has(kPlateau)) {
      on_plateau = Smaller(p, plateau_);
      p -= on_plateau;
    }
    T stress = Has(kPiecewiseLinear) ? Tabulated(p) : initial_;
    if (Has(kSwift)) stress = stress * exp(swift_[1] * log(1.0 + p / swift_[0]));
    if (Has(kVoce)) {
      const T gain = voce_[0] * (1.0 - exp(-voce_[1] * (Has(kHockettSherby) ? Power(p, voce_power_) : p)));
      stress = Has(kSwiftVoce) ? blend_[0] * stress + (1.0 - blend_[0]) * (blend_[1] + gain) : stress + gain;
    }
    if (Has(kLinearHardening)) stress += slope_ * p;
    if (Has(kLudwik)) stress += ludwik_[0] * Power(p, ludwik_[1]);
    return Has(kPlateau) ? stress * (1.0 + plateau_slope_ * on_plateau) : stress;
  }

  // On the piece that ends at the knot `next`, or on a later one. Beyond the last knot, its last piece goes
  // on, unless that falls.
  [[gnu::noinline]] T Tabulated(const T& p, size_t next = 0) const {
    const Knot from = next > 0 ? knots_[next - 1] : Knot{T(0), initial_};
    const Knot& to = knots_[next];
    const auto on_piece = [&] {
      return from.stress + (to.stress - from.stress) * (p - from.strain) / (to.strain - from.strain);
    };
    const auto beyond = [&] {
      return next + 1 < knots_.size() ? Tabulated(p, next + 1) : Larger(on_piece(), to.stress);
    };
    return If(ValueOf(p) > ValueOf(to.strain), beyond, on_piece);
  }

  const LawFormula* formula_;
  std::vector<T> of_formula_;
  unsigned parts_;
  double plateau_slope_ = 0;
  T modulus_{}, initial_{}, slope_{}, voce_power_{}, plateau_{};
  std::array<T, 2> voce_{}, swift_{}, ludwik_{}, blend_{};
  std::vector<Knot> knots_;
};

}  // namespace matident
