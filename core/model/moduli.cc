#include "core/model/moduli.h"

#include <algorithm>

#include "core/model/dense_model.h"
#include "core/model/linear_response.h"
#include "core/model/per_parameters.h"

namespace matident {
namespace {

// It has no unknowns and no history.
class ModuliModel final : public DenseModel {
 public:
  ModuliModel(ModuliSetup setup, const MaterialDescription& material)
      : DenseModel(0, ModuliSetup::kOutputs, 0, setup.layout),
        setup_(std::move(setup)),
        material_(MakeIsothermalMaterial(material)),
        temperature_law_(material.options.temperature) {}

  Traits traits() const override {
    return {.state_size = state_size(),
            .unknowns = 0,
            .linear = false,
            .history = false,
            .small = true,
            .own_scheme = true};
  }
  std::span<Signal> loads() override { return {}; }
  double HistoryNorm(const Vector& /*change*/, const Vector* /*along*/) const override { return 0; }
  std::array<double, 2> OutputNorms(const Vector& /*state*/) const override { return {}; }
  WeakConstraints* weak_constraints() override { return nullptr; }
  std::vector<Slack> Slacks(const Balance& /*peak*/, double /*duration*/) const override { return {}; }

 private:
  template <typename T>
  using Responses = PerParameters<T, std::optional<LinearResponse<T>>>;

  Balance BalanceOf(const Vector& /*state*/, const Vector& /*residual*/) const override {
    return {.force = 1, .strain = 1};
  }
  bool Evaluate(const Stage& stage, const Arguments<double>& at) const override { return Apply(stage, at); }
  bool Evaluate(const Stage& stage, const Arguments<Dual>& at) const override { return Apply(stage, at); }

  template <typename T>
  const std::optional<LinearResponse<T>>& ResponseFor(std::span<const T> parameters) const {
    return std::get<Responses<T>>(responses_).For(parameters, [&] {
      return LinearResponse<T>::Of(*material_, parameters, setup_.shear, setup_.incompressible);
    });
  }

  template <typename T>
  bool Apply(const Stage& stage, const Arguments<T>& at) const {
    const auto row = std::clamp<long>(std::lround(stage.time), 1, std::ssize(setup_.abscissae)) - 1;
    const std::optional<T> shift =
        setup_.temperatures.empty() ? T(1) : temperature_law_.Shift(at.parameters, setup_.temperatures[row]);
    const auto& response = ResponseFor(at.parameters.first(at.parameters.size() - temperature_law_.count()));
    if (!shift || !response) return false;
    const auto output = [&](Modulus modulus) -> T& { return at.state[static_cast<int>(modulus)]; };
    std::fill_n(at.state, ModuliSetup::kOutputs, T(0));
    if (setup_.dynamic) {
      const auto [storage, loss] = response->Dynamic(setup_.abscissae[row] * *shift);
      output(Modulus::kStorage) = storage;
      output(Modulus::kLoss) = loss;
      if (Measures(Modulus::kTanDelta)) output(Modulus::kTanDelta) = loss / storage;
    }
    const T reduced_time = setup_.abscissae[row] / *shift;
    if (Measures(Modulus::kRelaxation)) output(Modulus::kRelaxation) = response->Relaxation(reduced_time);
    if (Measures(Modulus::kCreep)) output(Modulus::kCreep) = response->Creep(reduced_time);
    return std::all_of(at.state, at.state + ModuliSetup::kOutputs,
                       [](const T& value) { return std::isfinite(ValueOf(value)); });
  }

  bool Measures(Modulus modulus) const { return std::ranges::count(setup_.measured, modulus) > 0; }

  ModuliSetup setup_;
  std::unique_ptr<Material> material_;
  TemperatureLaw temperature_law_;
  mutable std::tuple<Responses<double>, Responses<Dual>> responses_;
};

}  // namespace

std::unique_ptr<Model> MakeModuli(ModuliSetup setup, const MaterialDescription& material) {
  return std::make_unique<ModuliModel>(std::move(setup), material);
}

}  // namespace matident
