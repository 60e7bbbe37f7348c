#include "core/model/mechanism.h"

#include <numbers>

#include "core/model/dense_model.h"
#include "core/model/runge_kutta.h"

namespace matident {
namespace {

using LinkKind = MechanismSetup::Kind;

// Rises from -1 to 1 between -1 and 1, with two continuous derivatives.
template <typename T>
T CycloidalRamp(const T& x) {
  using std::sin;
  return x >= 1.0 ? T(1) : x <= -1.0 ? T(-1) : x + sin(std::numbers::pi * x) / std::numbers::pi;
}

// The history is the displacements and the velocities. An implicit stage has the accelerations as its
// unknowns, and an explicit step has none. After the setup's outputs come the size of the forces and the
// step's error. The slack has, after the loads, for each mass: a force, a rate of displacement, and the
// initial displacement and velocity.
class MechanismModel final : public DenseModel {
 public:
  explicit MechanismModel(MechanismSetup setup)
      : DenseModel(setup.runge_kutta ? 0 : std::ssize(setup.masses), 3 * std::ssize(setup.masses) + 2,
                   2 * std::ssize(setup.masses), setup.layout),
        setup_(std::move(setup)),
        count_(std::ssize(setup_.masses)),
        first_output_(setup_.runge_kutta ? 0 : count_) {
    work_.Of<double>().numbers.resize(8 * count_);
    work_.Of<Dual>().numbers.resize(8 * count_);
  }

  Traits traits() const override {
    return {.state_size = state_size(),
            .unknowns = first_output_,
            .linear = false,
            .history = true,
            .small = true,
            .own_scheme = setup_.runge_kutta,
            .inertia = true};
  }
  std::span<Signal> loads() override { return setup_.signals; }

  std::optional<Balance> Residual(const Stage& stage, Vector& state, Vector& residual) override {
    if (!setup_.runge_kutta) StopAtReversals(stage, state);
    return DenseModel::Residual(stage, state, residual);
  }

  double HistoryNorm(const Vector& change, const Vector* /*along*/) const override {
    return change.tail(count_).norm();
  }
  double StepError(const Vector& state) const override { return state[first_output_ + 3 * count_ + 1]; }
  std::array<double, 2> OutputNorms(const Vector& state) const override {
    return {state.segment(first_output_, count_).norm(), std::abs(state[first_output_ + 3 * count_])};
  }

  std::vector<Slack> Slacks(const Balance& peak, double duration) const override {
    std::vector<Slack> slacks;
    for (int first = static_cast<int>(setup_.signals.size());
         const MechanismSetup::Mass& mass : setup_.masses) {
      slacks.push_back({.kind = Slack::Kind::kEquation,
                        .name = mass.name,
                        .dimension = mass.Force(),
                        .first = first++,
                        .size = peak.force});
      slacks.push_back({.kind = Slack::Kind::kEquation,
                        .name = mass.name + "_velocity",
                        .dimension = mass.Motion(1),
                        .first = first++,
                        .exact = true});
      slacks.push_back({.kind = Slack::Kind::kInitial,
                        .name = mass.name + "_displacement",
                        .dimension = mass.Motion(0),
                        .first = first++,
                        .size = peak.strain * duration});
      slacks.push_back({.kind = Slack::Kind::kInitial,
                        .name = mass.name + "_velocity",
                        .dimension = mass.Motion(1),
                        .first = first++,
                        .size = peak.strain});
    }
    return slacks;
  }

  std::vector<NamedOutput> NamedStates() const override {
    std::vector<NamedOutput> states;
    for (int m = 0; m < count_; ++m) {
      for (int order = 0; const char* name : {"_displacement", "_velocity", "_acceleration"}) {
        states.push_back(
            {setup_.masses[m].name + name, setup_.masses[m].Motion(order), setup_.Output(order, m)});
        ++order;
      }
    }
    return states;
  }

 private:
  template <typename T>
  struct Work {
    std::vector<T> numbers;
  };

  Index SlackOf(Index mass, Index entry) const { return std::ssize(setup_.signals) + 4 * mass + entry; }

  // Newton's method would overshoot to and fro across friction that sticks. So an iterate stops where sliding
  // turns.
  void StopAtReversals(const Stage& stage, Vector& state) {
    auto accelerations = state.head(count_);
    const auto start = stage.start.value.tail(count_);
    const std::array<double, 3> stage_key = {stage.time, stage.step, start.sum()};
    // Within this part of its width the friction's ramp is nearly linear, and Newton's method needs no help.
    constexpr double kLinearPart = 0.25;
    double step_length = 1;
    for (const MechanismSetup::Link& link : setup_.links) {
      if (link.kind != LinkKind::kFriction || stage.step == 0 || stage_key != iterated_stage_) continue;
      const auto speed = [&](const auto& a) {
        const auto of = [&](int m) {
          return m == MechanismSetup::kGround ? 0 : start[m] + stage.step * a[m];
        };
        return of(link.first) - of(link.second);
      };
      const double before = speed(iterate_), after = speed(accelerations),
                   width = link.width.Of(parameters());
      if (before * after < 0 && std::min(std::abs(before), std::abs(after)) > kLinearPart * width)
        step_length = std::min(step_length, before / (before - after));
    }
    if (step_length < 1) accelerations = iterate_ + step_length * (accelerations - iterate_);
    iterate_ = accelerations;
    iterated_stage_ = stage_key;
  }

  Balance BalanceOf(const Vector& state, const Vector& residual) const override {
    // An explicit step that overflows has no solution.
    return {.force_error = state.allFinite() ? residual.norm() : NAN,
            .force = OutputNorms(state)[1],
            .strain = state.tail(count_).norm()};
  }

  bool Evaluate(const Stage& stage, const Arguments<double>& at) const override { return Apply(stage, at); }
  bool Evaluate(const Stage& stage, const Arguments<Dual>& at) const override { return Apply(stage, at); }

  // Against the first end's motion.
  template <typename T>
  T ForceOf(const MechanismSetup::Link& link, std::span<const T> parameters, const T* motion) const {
    const auto relative = [&](const T* of) {
      return link.second == MechanismSetup::kGround ? of[link.first] : of[link.first] - of[link.second];
    };
    if (link.force)
      return ByFormula(*link.force, std::array{relative(motion), relative(motion + count_)}, parameters);
    T value = link.value.Of(parameters);
    if (link.kind == LinkKind::kOffset) return value;
    if (link.kind == LinkKind::kSpring) return value * relative(motion);
    const T speed = relative(motion + count_);
    return value *
           (link.kind == LinkKind::kFriction ? CycloidalRamp(speed / link.width.Of(parameters)) : speed);
  }

  template <typename T>
  [[gnu::noinline]] static T ByFormula(const BoundFormula& force, const std::array<T, 2>& motion,
                                       std::span<const T> parameters) {
    return force.Value<T>(motion, parameters);
  }

  // The net force on each mass, from the displacements and velocities in `motion`. Returns the largest part.
  template <typename T>
  double Forces(double time, const Arguments<T>& at, const T* motion, T* forces) const {
    double largest = 0;
    const auto push = [&](Index mass, const T& force) {
      if (mass != MechanismSetup::kGround) forces[mass] += force;
      largest = std::max(largest, std::abs(ValueOf(force)));
    };
    std::fill_n(forces, count_, T(0));
    for (Index m = 0; m < count_; ++m) push(m, -at.Slack(SlackOf(m, 0)));
    for (Index s = 0; s < std::ssize(setup_.signals); ++s)
      push(setup_.loaded[s], setup_.signals[s].Curved(time) + at.Slack(s));
    for (const MechanismSetup::Link& link : setup_.links) {
      const T force = ForceOf(link, at.parameters, motion);
      push(link.first, -force);
      push(link.second, force);
    }
    return largest;
  }

  // Of the displacements and the velocities.
  template <typename T>
  double Rates(double time, const Arguments<T>& at, const T* motion, T* rates) const {
    const double largest = Forces(time, at, motion, rates + count_);
    for (Index m = 0; m < count_; ++m) {
      rates[m] = motion[count_ + m] + at.Slack(SlackOf(m, 1));
      rates[count_ + m] /= setup_.masses[m].inertia.Of(at.parameters);
    }
    return largest;
  }

  template <typename T>
  void StepExplicitly(const Stage& stage, const Arguments<T>& at, T* motion, T* outputs) const {
    const Index size = 2 * count_;
    T* const last = work_.Of<T>().numbers.data();
    const auto rates_at = [&](double time, const T* trial, T* found) { Rates(time, at, trial, found); };
    const T* const rates = StepByRungeKutta(stage, rates_at, std::span(motion, size), last + size);
    outputs[3 * count_] = T(Rates(stage.time, at, motion, last));
    std::copy_n(last + count_, count_, outputs + size);
    double square = 0;
    for (Index i = count_; i < size; ++i) square += std::pow(ValueOf(last[i]) - ValueOf(rates[i]), 2);
    outputs[3 * count_ + 1] = T(stage.step / 6 * std::sqrt(square));
  }

  template <typename T>
  void StepImplicitly(const Stage& stage, const Arguments<T>& at, T* motion, T* outputs) const {
    for (Index m = 0; m < count_; ++m) {
      outputs[2 * count_ + m] = at.state[m];
      motion[count_ + m] += stage.step * at.state[m];
      motion[m] += stage.step * (motion[count_ + m] + at.Slack(SlackOf(m, 1)));
    }
    outputs[3 * count_] = T(Forces(stage.time, at, motion, at.residual));
    outputs[3 * count_ + 1] = T(0);
    for (Index m = 0; m < count_; ++m)
      at.residual[m] = setup_.masses[m].inertia.Of(at.parameters) * at.state[m] - at.residual[m];
  }

  template <typename T>
  [[gnu::flatten]] bool Apply(const Stage& stage, const Arguments<T>& at) const {
    T* const outputs = at.state + first_output_;
    T* const motion = outputs + 3 * count_ + 2;
    std::copy_n(at.start, 2 * count_, motion);
    for (Index m = 0; m < count_ && stage.step == 0; ++m) {
      motion[m] += setup_.masses[m].displacement.Of(at.parameters) + at.Slack(SlackOf(m, 2));
      motion[count_ + m] += setup_.masses[m].velocity.Of(at.parameters) + at.Slack(SlackOf(m, 3));
    }
    if (setup_.runge_kutta) {
      StepExplicitly(stage, at, motion, outputs);
    } else {
      StepImplicitly(stage, at, motion, outputs);
    }
    std::copy_n(motion, 2 * count_, outputs);
    return true;
  }

  MechanismSetup setup_;
  Index count_, first_output_;
  mutable PerNumber<Work> work_;
  Vector iterate_;
  std::array<double, 3> iterated_stage_{};  // Tells the stage that `iterate_` belongs to from others.
};

}  // namespace

std::unique_ptr<Model> MakeMechanism(MechanismSetup setup) {
  return std::make_unique<MechanismModel>(std::move(setup));
}

double FastestRate(const MechanismSetup& setup, std::span<const double> parameters) {
  double fastest = 0;
  for (const MechanismSetup::Link& link : setup.links) {
    double mobility = 0;
    for (const int m : {link.first, link.second})
      mobility += m == MechanismSetup::kGround ? 0 : 1 / setup.masses[m].inertia.Of(parameters);
    if (link.force) {
      std::array<double, 2> slopes{};
      link.force->Gradient<double>(std::array{0.0, 0.0}, parameters, slopes);
      fastest =
          std::max({fastest, std::sqrt(std::abs(slopes[0]) * mobility), std::abs(slopes[1]) * mobility});
      continue;
    }
    const double rate = std::abs(link.value.Of(parameters)) * mobility;
    if (link.kind == LinkKind::kSpring) fastest = std::max(fastest, std::sqrt(rate));
    if (link.kind == LinkKind::kDamper) fastest = std::max(fastest, rate);
    if (link.kind == LinkKind::kFriction) fastest = std::max(fastest, 2 * rate / link.width.Of(parameters));
  }
  return fastest;
}

}  // namespace matident
