#include "core/model/point.h"

#include "core/fem/internal_norm.h"
#include "core/fem/point_context.h"
#include "core/material/math/finite_strain.h"
#include "core/model/dense_model.h"

namespace matident {
namespace {

// The unknowns are the strain of each component, then the mean stress that holds the volume. At finite strain
// the normal ones are logarithmic: no trial state is inverted, and the volume is linear in them. A state goes
// on with the outputs and the internal variables.
class PointModel final : public DenseModel {
 public:
  PointModel(PointSetup setup, std::unique_ptr<Material> material)
      : DenseModel(kUnknowns, PointSetup::kOutputs, material->traits().internal_count, setup.layout),
        setup_(std::move(setup)),
        material_(std::move(material)),
        material_traits_(material_->traits()),
        internal_norm_(material_traits_.internals) {}

  Traits traits() const override {
    return {.state_size = state_size(),
            .unknowns = kUnknowns,
            .linear = material_traits_.linear,
            .history = material_traits_.internal_count > 0,
            .small = true,
            .yields = material_traits_.yields,
            .rate_independent = material_traits_.rate_independent};
  }
  std::span<Signal> loads() override { return setup_.signals; }

  double HistoryNorm(const Vector& change, const Vector* along) const override {
    return std::sqrt(internal_norm_.Square(change, along, state_size() - history_size()));
  }

  double LargestInternal(const Vector& state) const override {
    return material_traits_.internal_count > 0 ? state[kFirstInternal] : 0;
  }

  std::array<double, 2> OutputNorms(const Vector& state) const override {
    return {
        state.head<kComponents>().norm(),
        state.segment<kComponents>(kUnknowns + PointSetup::Output(PointQuantity::kNominalStress, 0)).norm()};
  }

  std::vector<Slack> Slacks(const Balance& peak, double /*duration*/) const override {
    const int loads = static_cast<int>(setup_.signals.size());
    std::vector<Slack> slacks;
    for (int c = 0; c < kComponents; ++c) {
      if (!Loaded(c)) continue;
      slacks.push_back({.kind = Slack::Kind::kEquation,
                        .name = std::string("stress_") + kNames[c],
                        .dimension = kStress,
                        .first = loads + setup_.conditions[c].signal,
                        .size = peak.force,
                        .instant = true});
    }
    const int count = material_traits_.internal_count;
    if (count == 0) return slacks;
    const std::vector<double> shape(count, 1);
    slacks.push_back({.kind = Slack::Kind::kEquation,
                      .name = "flow",
                      .dimension = kDimensionless / kTime,
                      .first = 2 * loads,
                      .shape = shape,
                      .exact = true});
    slacks.push_back({.kind = Slack::Kind::kInitial,
                      .name = "internal",
                      .first = 2 * loads + count,
                      .shape = shape,
                      .exact = true});
    return slacks;
  }

  std::vector<NamedOutput> NamedStates() const override {
    std::vector<NamedOutput> states;
    for (int c = 0; c < kComponents; ++c) {
      if (!Loaded(c)) continue;
      states.push_back({std::string("strain_") + kNames[c], kDimensionless,
                        PointSetup::Output(PointQuantity::kStrain, c)});
      states.push_back({std::string("nominal_stress_") + kNames[c], kStress,
                        PointSetup::Output(PointQuantity::kNominalStress, c)});
    }
    return states;
  }

 private:
  static constexpr int kComponents = PointSetup::kComponents;
  static constexpr int kUnknowns = kComponents + 1;
  static constexpr int kFirstInternal = kUnknowns + PointSetup::kOutputs;
  static constexpr std::array<int, kComponents> kInGradient = {0, 4, 8, 1};
  static constexpr std::array<const char*, kComponents> kNames = {"x", "y", "z", "xy"};

  // Whether it is the first component to follow its signal.
  bool Loaded(int c) const {
    return setup_.conditions[c].signal >= 0 &&
           (c != 1 || setup_.conditions[1].signal != setup_.conditions[0].signal);
  }

  Balance BalanceOf(const Vector& state, const Vector& residual) const override {
    Balance balance{.force = OutputNorms(state)[1], .strain = state.head<kComponents>().norm()};
    for (int row = 0; row < kUnknowns; ++row) {
      const bool force =
          row < kComponents && setup_.conditions[row].quantity >= PointQuantity::kNominalStress;
      double& error = force ? balance.force_error : balance.strain_error;
      error += std::abs(residual[row]);
    }
    return balance;
  }

  bool Evaluate(const Stage& stage, const Arguments<double>& at) const override { return Apply(stage, at); }
  bool Evaluate(const Stage& stage, const Arguments<Dual>& at) const override { return Apply(stage, at); }

  template <typename T>
  [[gnu::flatten]] bool Apply(const Stage& stage, const Arguments<T>& at) const {
    using std::expm1, std::log1p;
    const Index loads = std::ssize(setup_.signals), count = material_traits_.internal_count;
    T* const state = at.state;
    std::vector<T> moved;
    for (Index i = 0; i < count && at.slack != nullptr; ++i)
      moved.push_back(at.start[i] + (stage.step > 0 ? stage.step * at.slack[2 * loads + i]
                                                    : at.slack[2 * loads + count + i]));
    const bool finite = material_traits_.finite;
    std::array<T, kSolidComponents> h{}, stress{};
    for (int c = 0; c < kComponents; ++c)
      h[kInGradient[c]] = finite && c != PointSetup::kShear ? expm1(state[c]) : state[c];
    const PointContext context =
        ContextOf(stage, setup_.temperature < 0 ? nullptr : &setup_.signals[setup_.temperature]);
    if (!material_->Update(PointBatch<T>{1, at.parameters, context, h.data(),
                                         moved.empty() ? at.start : moved.data(), state + kFirstInternal,
                                         stress.data()}))
      return false;

    const std::array<T, kSolidComponents> deformation = finite ? h : std::array<T, kSolidComponents>{};
    const Volume<T> volume(deformation.data(), true);
    for (int component = 0; component < kSolidComponents; ++component)
      stress[component] += state[kComponents] * volume.cofactors[component];
    for (int c = 0; c < kComponents; ++c) {
      if (const int signal = setup_.conditions[c].signal; signal >= 0)
        stress[kInGradient[c]] += at.Slack(loads + signal);
    }
    const auto output = [&](PointQuantity quantity, int c) -> T& {
      return state[kUnknowns + PointSetup::Output(quantity, c)];
    };
    for (int c = 0; c < kComponents; ++c) {
      output(PointQuantity::kStrain, c) = h[kInGradient[c]];
      output(PointQuantity::kTrueStrain, c) = state[c];
      output(PointQuantity::kNominalStress, c) = stress[kInGradient[c]];
      // P F' / J
      T kirchhoff =
          stress[kInGradient[c]] * (1.0 + deformation[c == PointSetup::kShear ? 4 : kInGradient[c]]);
      if (c == 0) kirchhoff += stress[1] * deformation[1];
      output(PointQuantity::kTrueStress, c) = kirchhoff / (1.0 + volume.change);

      const auto [quantity, signal] = setup_.conditions[c];
      const T load =
          signal < 0 ? T(0) : stage.load_factor * (setup_.signals[signal](stage.time) + at.Slack(signal));
      const bool logarithmic = finite && quantity == PointQuantity::kStrain && c != PointSetup::kShear;
      at.residual[c] = logarithmic ? state[c] - log1p(load) : output(quantity, c) - load;
    }
    at.residual[kComponents] = state[kComponents];
    if (!setup_.incompressible) return true;
    const T free = setup_.temperature_law.FreeStrain(at.parameters, context.warming);
    at.residual[kComponents] = state[0] + state[1] + state[2] - 3.0 * (finite ? log1p(free) : free);
    return true;
  }

  PointSetup setup_;
  std::unique_ptr<Material> material_;
  MaterialTraits material_traits_;
  InternalNorm internal_norm_;
};

}  // namespace

std::unique_ptr<Model> MakePoint(PointSetup setup, std::unique_ptr<Material> material) {
  return std::make_unique<PointModel>(std::move(setup), std::move(material));
}

}  // namespace matident
