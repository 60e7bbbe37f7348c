#include "core/material/adapters/thermal_material.h"

#include <vector>

namespace matident {
namespace {

class ThermalMaterial final : public GenericMaterial<ThermalMaterial> {
 public:
  ThermalMaterial(std::unique_ptr<Material> material, std::span<const ParameterInfo> table,
                  TemperatureLaw law)
      : material_(std::move(material)), traits_(material_->traits()), law_(std::move(law)) {
    for (size_t i = 0; i < table.size(); ++i) {
      if (table[i].viscous && table[i].dimension.time == 1) times_.push_back(i);
    }
    traits_.linear = traits_.linear_in_green_strain = false;
  }

  MaterialTraits traits() const override { return traits_; }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    const std::optional<T> shift =
        law_.Shift(batch.parameters, batch.context.temperature.value_or(law_.reference));
    if (!shift) return false;
    Scratch<T>& scratch = scratch_.Of<T>();
    scratch.parameters.assign(batch.parameters.begin(),
                              batch.parameters.end() - static_cast<std::ptrdiff_t>(law_.count()));
    for (const size_t i : times_) scratch.parameters[i] *= *shift;
    PointBatch<T> inner = batch;
    inner.parameters = scratch.parameters;
    if (!law_.expands) return material_->Update(inner);
    return Expand(inner, law_.FreeStrain(batch.parameters, batch.context.warming), scratch.gradient);
  }

 private:
  template <typename T>
  struct Scratch {
    std::vector<T> parameters, gradient;
  };

  // At small strain the law sees the strain less the free strain e. At finite strain it sees F / (1 + e), and
  // its energy counts for the volume at rest, so that its nominal stress is divided by 1 + e too.
  template <typename T>
  bool Expand(PointBatch<T> batch, const T& free, std::vector<T>& gradient) const {
    const T scale = traits_.finite ? 1.0 / (1.0 + free) : T(1);
    const std::ptrdiff_t size = std::ptrdiff_t{batch.count} * batch.components;
    gradient.assign(batch.gradient, batch.gradient + size);
    for (std::ptrdiff_t first = 0; first < size; first += batch.components) {
      for (int k = 0; k < kSolidComponents; k += 4) gradient[first + k] -= free;
      for (int k = 0; k < kSolidComponents; ++k) gradient[first + k] *= scale;
    }
    batch.gradient = gradient.data();
    if (!material_->Update(batch)) return false;
    for (std::ptrdiff_t first = 0; first < size; first += batch.components) {
      for (int k = 0; k < kSolidComponents; ++k) batch.flux[first + k] *= scale;
    }
    return true;
  }

  std::unique_ptr<Material> material_;
  MaterialTraits traits_;
  TemperatureLaw law_;
  std::vector<size_t> times_;  // The positions of the relaxation times and the viscosities.
  mutable PerNumber<Scratch> scratch_;
};

}  // namespace

std::unique_ptr<Material> UnderTemperature(std::unique_ptr<Material> material,
                                           std::span<const ParameterInfo> table, TemperatureLaw law) {
  return std::make_unique<ThermalMaterial>(std::move(material), table, std::move(law));
}

}  // namespace matident
