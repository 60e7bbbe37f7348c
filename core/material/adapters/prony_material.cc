#include "core/material/adapters/prony_material.h"

#include <vector>

#include "core/material/adapters/prony_stage.h"

namespace matident {
namespace {

class PronyMaterial final : public GenericMaterial<PronyMaterial> {
 public:
  PronyMaterial(std::unique_ptr<Material> material, std::span<const ParameterInfo> table, int terms,
                Kinematics kinematics)
      : material_(std::move(material)),
        traits_(material_->traits()),
        internals_(traits_.internals.begin(), traits_.internals.end()),
        first_(traits_.internal_count),
        own_(table.size()),
        moduli_(PronyModuli(table)),
        flat_(kinematics != Kinematics::k3D) {
    for (int i = 1; i <= terms; ++i) internals_.push_back(PronyVariable(i));
    traits_.internals = internals_;
    traits_.internal_count = CountOf(internals_);
    traits_.linear_in_green_strain = false;
  }

  MaterialTraits traits() const override { return traits_; }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    PointBatch<T> inner = batch;
    inner.parameters = batch.parameters.first(own_);
    return material_->Update(inner) && Relax(batch);
  }

 private:
  template <typename T>
  using Flows = std::vector<T>;

  template <typename T>
  bool Relax(const PointBatch<T>& batch) const {
    const PronyStage<T> stage(batch.parameters, own_, moduli_, batch.context.step, flows_.Of<T>());
    if (!stage.has_lasting_part()) return false;
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const std::ptrdiff_t offset = point * batch.internal_stride + first_;
      stage.Relax(batch.gradient + point * batch.components, flat_, batch.start + offset,
                  batch.internal + offset, batch.flux + point * batch.components);
    }
    return true;
  }

  std::unique_ptr<Material> material_;
  MaterialTraits traits_;
  std::vector<InternalVariable> internals_;
  int first_;  // The position of the first Q among the internal variables.
  size_t own_;
  std::vector<size_t> moduli_;
  bool flat_;
  mutable PerNumber<Flows> flows_;
};

}  // namespace

std::unique_ptr<Material> WithPronySeries(std::unique_ptr<Material> material,
                                          std::span<const ParameterInfo> table, int terms,
                                          Kinematics kinematics) {
  return std::make_unique<PronyMaterial>(std::move(material), table, terms, kinematics);
}

}  // namespace matident
