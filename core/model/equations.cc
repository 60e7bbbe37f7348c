#include "core/model/equations.h"

#include "core/model/dense_model.h"
#include "core/model/runge_kutta.h"

namespace matident {
namespace {

// The history is the states. An implicit stage has their rates as its unknowns, and an explicit step has
// none. After the setup's outputs come the rates and the step's error. The slack has, after the loads, for
// each state: what is added to its rate, and to its initial value.
class EquationsModel final : public DenseModel {
 public:
  explicit EquationsModel(EquationsSetup setup)
      : DenseModel(setup.runge_kutta ? 0 : std::ssize(setup.states),
                   2 * std::ssize(setup.states) + std::ssize(setup.outputs) + 1, std::ssize(setup.states),
                   setup.layout),
        setup_(std::move(setup)),
        count_(std::ssize(setup_.states)),
        first_output_(setup_.runge_kutta ? 0 : count_),
        first_rate_(first_output_ + count_ + std::ssize(setup_.outputs)),
        per_size_(Vector::NullaryExpr(count_, [&](Index i) { return 1 / setup_.states[i].size; })),
        peaks_(Eigen::ArrayXXd::Zero(count_, 2)) {
    work_.Of<double>().resize(setup_.argument_count() + 3 * count_);
    work_.Of<Dual>().resize(setup_.argument_count() + 3 * count_);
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

  void SetParameters(std::span<const double> values, const RowMatrix& directions) override {
    DenseModel::SetParameters(values, directions);
    peaks_.setZero();
  }

  std::optional<Balance> Residual(const Stage& stage, Vector& state, Vector& residual) override {
    // A stage's start has been accepted, and its end may not be.
    peaks_.col(0) = peaks_.col(0).max(stage.start.value.tail(count_).array().abs());
    peaks_.col(1) = peaks_.col(1).max(stage.start.value.segment(first_rate_, count_).array().abs());
    step_ = stage.step;
    return DenseModel::Residual(stage, state, residual);
  }

  double HistoryNorm(const Vector& change, const Vector* /*along*/) const override {
    return SizeOf(change.tail(count_));
  }
  double StepError(const Vector& state) const override { return state[first_rate_ + count_]; }
  std::array<double, 2> OutputNorms(const Vector& state) const override {
    return {SizeOf(state.tail(count_)), SizeOf(state.segment(first_rate_, count_))};
  }

  std::vector<Slack> Slacks(const Balance& /*peak*/, double /*duration*/) const override {
    std::vector<Slack> slacks;
    for (int i = 0; const EquationsSetup::StateVariable& state : setup_.states) {
      // A rate that is made of states alone, as in dx/dt = v, is a definition.
      const bool is_definition = std::ranges::all_of(state.rate.sources(),
                                                     [&](const BoundFormula::Source& source) {
                                                       return source.is_argument && source.index < count_;
                                                     }) &&
                                 state.rate.formula().steps().size() == 1;
      slacks.push_back({.kind = Slack::Kind::kEquation,
                        .name = state.name,
                        .dimension = state.dimension / kTime,
                        .first = SlackOf(i, 0),
                        .size = peaks_(i, 1),
                        .exact = is_definition});
      slacks.push_back({.kind = Slack::Kind::kInitial,
                        .name = state.name,
                        .dimension = state.dimension,
                        .first = SlackOf(i, 1),
                        .size = peaks_(i, 0)});
      ++i;
    }
    return slacks;
  }

  std::vector<NamedOutput> NamedStates() const override {
    std::vector<NamedOutput> states;
    for (const EquationsSetup::StateVariable& state : setup_.states)
      states.push_back({state.name, state.dimension, static_cast<int>(states.size())});
    return states;
  }

 private:
  template <typename T>
  using Work = std::vector<T>;  // The formulas' arguments, and then room for a step.

  int SlackOf(Index state, Index entry) const {
    return static_cast<int>(std::ssize(setup_.signals) + 2 * state + entry);
  }
  double SizeOf(const Eigen::Ref<const Vector>& values) const {
    return values.cwiseProduct(per_size_).norm();
  }

  // The rates may cancel to nothing, so a residual is judged by what it does to the states.
  Balance BalanceOf(const Vector& state, const Vector& residual) const override {
    const auto [states, rates] = OutputNorms(state);
    return {.force_error = state.allFinite() ? 0 : NAN,
            .force = rates,
            .strain_error = setup_.runge_kutta ? 0 : step_ * SizeOf(residual),
            .strain = states};
  }

  bool Evaluate(const Stage& stage, const Arguments<double>& at) const override { return Apply(stage, at); }
  bool Evaluate(const Stage& stage, const Arguments<Dual>& at) const override { return Apply(stage, at); }

  // Returns the arguments that the formulas had.
  template <typename T>
  std::span<const T> Rates(double time, const Arguments<T>& at, const T* states, T* rates) const {
    const std::span<T> arguments(work_.Of<T>().data(), setup_.argument_count());
    std::copy_n(states, count_, arguments.begin());
    for (Index s = 0; s < std::ssize(setup_.signals); ++s)
      arguments[count_ + setup_.loaded[s]] = setup_.signals[s].Curved(time) + at.Slack(s);
    arguments.back() = T(time);
    for (Index i = 0; i < count_; ++i)
      rates[i] = setup_.states[i].rate.Value<T>(arguments, at.parameters) + at.Slack(SlackOf(i, 0));
    return arguments;
  }

  template <typename T>
  bool Apply(const Stage& stage, const Arguments<T>& at) const {
    T* const rates = at.state + first_rate_;
    T* const states = rates + count_ + 1;
    std::copy_n(at.start, count_, states);
    for (Index i = 0; i < count_ && stage.step == 0; ++i)
      states[i] += setup_.states[i].initial.Of(at.parameters) + at.Slack(SlackOf(i, 1));
    const T* last_rates = at.state;
    if (setup_.runge_kutta) {
      const auto rates_at = [&](double time, const T* trial, T* found) { Rates(time, at, trial, found); };
      last_rates = StepByRungeKutta(stage, rates_at, std::span(states, count_),
                                    work_.Of<T>().data() + setup_.argument_count());
    } else {
      for (Index i = 0; i < count_; ++i) states[i] += stage.step * at.state[i];
    }
    const std::span<const T> arguments = Rates(stage.time, at, states, rates);
    double square = 0;
    for (Index i = 0; i < count_; ++i) {
      if (!setup_.runge_kutta) at.residual[i] = last_rates[i] - rates[i];
      square += std::pow(per_size_[i] * (ValueOf(last_rates[i]) - ValueOf(rates[i])), 2);
    }
    rates[count_] = T(setup_.runge_kutta ? stage.step / 6 * std::sqrt(square) : 0);
    T* output = std::copy_n(states, count_, at.state + first_output_);
    for (const EquationsSetup::Output& own : setup_.outputs)
      *output++ = own.value.Value<T>(arguments, at.parameters);
    return true;
  }

  EquationsSetup setup_;
  Index count_, first_output_, first_rate_;
  Vector per_size_;
  Eigen::ArrayXXd peaks_;  // Of each state and of its rate, under the present parameters.
  double step_ = 0;
  mutable PerNumber<Work> work_;
};

}  // namespace

std::unique_ptr<Model> MakeEquations(EquationsSetup setup) {
  return std::make_unique<EquationsModel>(std::move(setup));
}

// The spectral radius of d rates / d states is the limit of |J^n|^(1/n).
double FastestRate(const EquationsSetup& setup, std::span<const double> parameters) {
  constexpr int kSquarings = 6;
  const Index count = std::ssize(setup.states);
  std::vector<double> arguments(setup.argument_count()), slopes(arguments.size());
  for (Index i = 0; i < count; ++i) arguments[i] = setup.states[i].initial.Of(parameters);
  Matrix power(count, count);
  for (Index i = 0; i < count; ++i) {
    setup.states[i].rate.Gradient<double>(arguments, parameters, slopes);
    power.row(i) = Vector::Map(slopes.data(), count);
  }
  double radius = 1;
  for (int squarings = 0; squarings <= kSquarings; ++squarings) {
    const double norm = power.norm();
    if (!(norm > 0)) return 0;
    radius *= std::pow(norm, std::ldexp(1, -squarings));
    power = (power.lazyProduct(power) / (norm * norm)).eval();
  }
  return radius;
}

}  // namespace matident
