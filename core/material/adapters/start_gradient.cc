#include "core/material/adapters/start_gradient.h"

#include <algorithm>
#include <vector>

namespace matident {
namespace {

class StartGradientMaterial final : public GenericMaterial<StartGradientMaterial> {
 public:
  explicit StartGradientMaterial(std::unique_ptr<Material> material)
      : material_(std::move(material)),
        traits_(material_->traits()),
        first_(traits_.internal_count),
        internals_(traits_.internals.begin(), traits_.internals.end()) {
    internals_.push_back(
        {.name = "start_gradient", .size = kSolidComponents, .scale = HUGE_VAL, .extrapolable = false});
    traits_.internals = internals_;
    traits_.internal_count = CountOf(internals_);
    traits_.needs_start_gradient = false;
  }

  MaterialTraits traits() const override { return traits_; }

  template <typename T>
  bool Apply(PointBatch<T> batch) const {
    batch.start_gradient = batch.start + first_;
    if (!material_->Update(batch)) return false;
    for (std::ptrdiff_t point = 0; point < batch.count; ++point)
      std::copy_n(batch.gradient + point * batch.components, kSolidComponents,
                  batch.internal + point * batch.internal_stride + first_);
    return true;
  }

 private:
  std::unique_ptr<Material> material_;
  MaterialTraits traits_;
  int first_;  // The gradient's position among the internal variables.
  std::vector<InternalVariable> internals_;
};

}  // namespace

std::unique_ptr<Material> WithStartGradient(std::unique_ptr<Material> material) {
  return std::make_unique<StartGradientMaterial>(std::move(material));
}

}  // namespace matident
