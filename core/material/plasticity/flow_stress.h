#pragma once

#include <algorithm>

#include "core/material/plasticity/hardening.h"

namespace matident {

// dp/dt = kv (overstress / sigma_ref)^nv, or the job's own function of the overstress
template <typename T>
class FlowRule {
 public:
  static void Describe(const LawOptions& options, std::vector<ParameterInfo>& table) {
    if (const LawFormula* formula = options.Own(&OwnLaw::flow)) {
      table.insert(table.end(), formula->parameters.begin(), formula->parameters.end());
      return;
    }
    if ((options.parts & kPowerLaw) == 0) return;
    table.push_back({.name = "kv", .dimension = {.time = -1}, .range = kPositive, .viscous = true});
    table.push_back(
        {.name = "nv", .dimension = kDimensionless, .range = {1, HUGE_VAL, true}, .viscous = true});
    table.push_back({.name = "sigma_ref", .dimension = kStress, .range = kPositive, .viscous = true});
  }

  template <typename Next>
  FlowRule(const LawOptions& options, double step, Next& next)
      : formula_(options.Own(&OwnLaw::flow)),
        present_(formula_ != nullptr || (options.parts & kPowerLaw) != 0),
        step_(step) {
    for (size_t i = 0; formula_ != nullptr && i < formula_->parameters.size(); ++i)
      of_formula_.push_back(next());
    if (!present_ || formula_ != nullptr) return;
    speed_ = next();
    power_ = next();
    reference_ = next();
  }

  bool present() const { return present_; }
  // In the stage, under an overstress above 0.
  T Flow(const T& overstress) const { return step_ * Rate(overstress); }
  // Under a formula, it is found to so many `bits`, from below.
  double OverstressAt(double rate, int bits = 50) const {
    if (!present_ || rate == 0) return 0;
    if (formula_ == nullptr)
      return ValueOf(reference_) * std::pow(rate / ValueOf(speed_), 1 / ValueOf(power_));
    constexpr double kWidest = 1e30;
    const auto suffices = [&](double overstress) { return !(ValueOf(Rate(T(overstress))) < rate); };
    double low = 1;
    while (low < kWidest && !suffices(2 * low)) low *= 2;
    while (low > 1 / kWidest && suffices(low)) low /= 2;
    double width = low / 2;
    for (int bit = 0; bit < bits; ++bit, width /= 2) low += suffices(low + width) ? 0 : width;
    return low;
  }

 private:
  [[gnu::noinline]] T Rate(const T& overstress) const {
    using std::exp, std::log;
    if (formula_ != nullptr) return formula_->function.Value<T>({&overstress, 1}, of_formula_);
    return speed_ * exp(power_ * log(overstress / reference_));
  }

  const LawFormula* formula_;
  bool present_;
  double step_;
  T speed_{}, power_{}, reference_{};
  std::vector<T> of_formula_;
};

// What multiplies the flow stress at a rate r of the plastic strain:
//
//     Cowper and Symonds's  1 + (r / D)^(1 / q),     Johnson and Cook's  1 + C ln(r / rate0), but at least 1
template <typename T>
class RateFactor {
 public:
  static void Describe(const LawOptions& options, std::vector<ParameterInfo>& table) {
    using enum StartGuess::Of;
    const auto add = [&](unsigned part, ParameterInfo info) {
      info.viscous = true;
      if ((options.parts & part) != 0) table.push_back(std::move(info));
    };
    add(kCowperSymonds, Guessed({"D", {.time = -1}, kPositive}, kPerSecond, 1e4));
    add(kCowperSymonds, Guessed({"q", kDimensionless, {1, HUGE_VAL, true}}, kOne, 5));
    add(kLogarithmicRate, Guessed({"C", kDimensionless, kNotNegative}, kOne, 0.02));
    add(kLogarithmicRate, {"rate0", {.time = -1}, kPositive});
  }

  template <typename Next>
  RateFactor(const LawOptions& options, Next& next)
      : parts_(options.parts & (kCowperSymonds | kLogarithmicRate)) {
    if (parts_ == kCowperSymonds) {
      reference_ = next();
      strength_ = 1.0 / next();
    } else if (parts_ == kLogarithmicRate) {
      strength_ = next();
      reference_ = next();
    }
  }

  bool present() const { return parts_ != 0; }
  T operator()(const T& rate) const {
    using std::log;
    const T ratio = rate / reference_;
    if (parts_ == kCowperSymonds) return 1.0 + Power(ratio, strength_);
    return 1.0 + strength_ * log(Larger(ratio, T(1)));
  }

 private:
  unsigned parts_;
  T reference_{1}, strength_{};
};

// Johnson and Cook's factor 1 - ((T + heat - T_ref) / (T_melt - T_ref))^m, which is 1 below T_ref. Where no
// heat flows away, d heat = beta flow stress dp / rho_c.
template <typename T>
class ThermalFactor {
 public:
  static void Describe(const LawOptions& options, std::vector<ParameterInfo>& table) {
    constexpr double kTypicalTemperature = 100;
    if ((options.parts & kThermalSoftening) == 0) return;
    table.push_back(Guessed({"m", kDimensionless, kPositive}, StartGuess::Of::kOne));
    table.push_back({"T_ref", kTemperature, kAnyValue, kTypicalTemperature});
    table.push_back({"T", kTemperature, kAnyValue, kTypicalTemperature});
    table.push_back({.name = "T_melt", .dimension = kTemperature, .range = kPositive, .above = "T_ref"});
    if ((options.parts & kAdiabaticHeating) == 0) return;
    table.push_back({"rho_c", kStress / kTemperature, kPositive});
    table.push_back({"beta", kDimensionless, kNotNegative, 1, 0.9});
  }

  template <typename Next>
  ThermalFactor(const LawOptions& options, Next& next)
      : present_((options.parts & kThermalSoftening) != 0), heats_((options.parts & kAdiabaticHeating) != 0) {
    if (!present_) return;
    power_ = next();
    const T reference = next();
    above_ = next() - reference;
    span_ = next() - reference;
    if (!heats_) return;
    const T capacity = next();
    heat_per_work_ = next() / capacity;
  }

  bool present() const { return present_; }
  bool heats() const { return heats_; }
  const T& heat_per_work() const { return heat_per_work_; }
  T operator()(const T& heat) const {
    // A melt keeps so much, since a stage without any strength has no solution.
    constexpr double kLeastFactor = 1e-3;
    const T homologous = (above_ + heat) / span_;
    return Larger(1.0 - Power(Larger(homologous, T(0)), power_), T(kLeastFactor));
  }

 private:
  bool present_, heats_;
  T power_{}, above_{}, span_{}, heat_per_work_{};
};

// How far a stage flows, and against what.
template <typename T>
struct StageFlow {
  T flow;      // The growth of p.
  T strength;  // The flow stress with all that adds to it.
};

// Where the search for a stage's one unknown begins.
struct FlowGuess {
  double unknown, least;
  double flow;  // More than the stage will have.
};

// strength = hardening * rate factor * thermal factor + overstress
//
// The unknown of a stage is one in which Newton's method meets no infinite slope: the overstress if there is
// a flow rule, the logarithm of the flow where a power of that below 1 may act, and else the flow itself.
template <typename T>
class FlowStress {
 public:
  static void Describe(const LawOptions& options, std::vector<ParameterInfo>& table) {
    Hardening<T>::Describe(options, table);
    FlowRule<T>::Describe(options, table);
    RateFactor<T>::Describe(options, table);
    ThermalFactor<T>::Describe(options, table);
  }

  template <typename Next>
  FlowStress(const LawOptions& options, double step, const T& modulus, Next& next)
      : hardening_(options, modulus, next),
        flow_rule_(options, step, next),
        rate_(options, next),
        thermal_(options, next),
        step_(step),
        steep_(hardening_.steep() || rate_.present() || hardening_.reads_rate()),
        reads_rate_(rate_.present() || hardening_.reads_rate()) {}

  bool viscous() const { return flow_rule_.present() || reads_rate_; }
  const ThermalFactor<T>& thermal() const { return thermal_; }

  T AtRest(const T& p, const T& heat) const { return Softened(hardening_(p, T(0)), T(0), heat); }
  // In steady flow.
  T At(const T& p, double rate, const T& heat) const {
    const T stress = hardening_(p, T(rate));
    return Softened(rate_.present() ? stress * rate_(T(rate)) : stress, T(0), heat) +
           flow_rule_.OverstressAt(rate);
  }

  // For a stress that exceeds the static flow stress by `excess`. Each guess lies on the side from which
  // Newton's method cannot overshoot.
  FlowGuess Guess(double excess, double modulus) const {
    const double most = 2 * excess / modulus;
    if (flow_rule_.present()) return {std::min(excess, flow_rule_.OverstressAt(most / step_, 2)), 0, most};
    return {0, steep_ ? kLeastLogarithm : 0, most};
  }

  // The unknown lies between these, under a guess whose flow is 1.
  std::array<T, 2> Bracket(const T& excess, const T& modulus) const {
    using std::log;
    constexpr double kMargin = 20, kLeastFraction = 1e-15;
    if (flow_rule_.present()) return {kLeastFraction * excess, 2.0 * excess};
    const T most = kMargin * excess / modulus;
    return steep_ ? std::array{T(kLeastLogarithm), log(most)} : std::array{T(0), most};
  }

  // `p` and `heat` are those at the start of the stage.
  [[gnu::noinline, gnu::flatten]] StageFlow<T> FlowAt(const T& unknown, const FlowGuess& guess, const T& p,
                                                      const T& heat) const {
    using std::exp;
    StageFlow<T> end{unknown};
    if (flow_rule_.present()) {
      end.flow = flow_rule_.Flow(unknown);
    } else if (steep_) {
      end.flow = guess.flow * exp(unknown);
    }
    const T rate = reads_rate_ ? (1 / step_) * end.flow : T(0);
    end.strength = hardening_(p + end.flow, rate);
    if (rate_.present()) end.strength = end.strength * rate_(rate);
    end.strength = Softened(end.strength, end.flow, heat);
    if (flow_rule_.present()) end.strength += unknown;
    return end;
  }

 private:
  static constexpr double kLeastLogarithm = -300;

  // The heat at the end of the stage is predicted from the strength at its start, which is off in the second
  // order of the flow.
  T Softened(const T& strength, const T& flow, const T& heat) const {
    if (!thermal_.present()) return strength;
    const T before = strength * thermal_(heat);
    return thermal_.heats() ? strength * thermal_(heat + thermal_.heat_per_work() * before * flow) : before;
  }

  Hardening<T> hardening_;
  FlowRule<T> flow_rule_;
  RateFactor<T> rate_;
  ThermalFactor<T> thermal_;
  double step_;
  bool steep_, reads_rate_;
};

}  // namespace matident
