#include "core/material/adapters/mixture_material.h"

#include "core/material/math/finite_strain.h"

namespace matident {
namespace {

class MixtureMaterial final : public GenericMaterial<MixtureMaterial> {
 public:
  MixtureMaterial(std::unique_ptr<Material> skeleton, const PermeabilityLaw& law, Kinematics kinematics)
      : skeleton_(std::move(skeleton)),
        law_(law.kind),
        formula_(law.formula),
        flat_(kinematics != Kinematics::k3D),
        own_parameters_(PermeabilityParameters(law).size()),
        volume_index_(skeleton_->traits().internal_count) {
    const std::span<const InternalVariable> own = skeleton_->traits().internals;
    internals_.assign(own.begin(), own.end());
    internals_.push_back({"volume_change"});
  }

  MaterialTraits traits() const override {
    return {.components = kMixtureComponents,
            .internals = internals_,
            .internal_count = volume_index_ + 1,
            .finite = true,
            .definite = false,
            .yields = skeleton_->traits().yields};
  }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    return UpdateSkeleton(batch) && AddFluid(batch);
  }

 private:
  template <typename T>
  bool UpdateSkeleton(PointBatch<T> batch) const {
    batch.parameters = batch.parameters.first(batch.parameters.size() - own_parameters_);
    return skeleton_->Update(batch);
  }

  template <typename T>
  [[gnu::noinline]] static T OfFormula(const LawFormula& formula, const T& volume_ratio,
                                       std::span<const T> p) {
    return formula.function.Value<T>({&volume_ratio, 1}, p);
  }

  // The fluid's balance over the stage is weighted by -1, which makes the tangent nearly symmetric.
  template <typename T>
  [[gnu::flatten]] bool AddFluid(const PointBatch<T>& batch) const {
    using std::exp, std::log;
    const std::span<const T> p = batch.parameters.last(own_parameters_);
    const T conductance = -batch.context.step * (formula_ ? T(1) : p[0]);
    const T per_porosity = law_ == Permeability::kConstant || formula_ ? T(0) : 1.0 / p[1];
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.components;
      T* flux = batch.flux + point * batch.components;
      const Volume<T> volume(h, flat_);
      for (int component = 0; component < kSolidComponents; ++component) {
        if (!flat_ || component == 8 || (component < 5 && component != 2))
          flux[component] -= h[kPressureComponent] * volume.cofactors[component];
      }
      const std::ptrdiff_t index = point * batch.internal_stride + volume_index_;
      batch.internal[index] = volume.change;
      flux[kPressureComponent] = batch.start[index] - volume.change;

      // The pores' volume over that at rest. Beyond its zero the formulas would open them again.
      const T pores = 1.0 + volume.change * per_porosity;
      if (!(pores > 0.0)) return false;
      const T* slope = h + kPressureComponent + 1;
      T* flow = flux + kPressureComponent + 1;
      if (law_ == Permeability::kConstant || law_ == Permeability::kHuyghe) {
        const T factor = conductance * pores * pores;
        for (int i = 0; i < 3; ++i) flow[i] = factor * slope[i];
        continue;
      }
      T factor = conductance / (1.0 + volume.change);
      if (law_ == Permeability::kHolmesMow)
        factor *= exp(p[3] * log(pores) + p[2] * volume.change * (1.0 + 0.5 * volume.change));
      if (formula_) {
        const T own = OfFormula(*formula_, 1.0 + volume.change, p);
        if (!(own > 0.0)) return false;
        factor *= own;
      }
      const std::array<T, 9>& c = volume.cofactors;
      std::array<T, 3> spatial;
      for (int i = 0; i < 3; ++i)
        spatial[i] = factor * (c[3 * i] * slope[0] + c[3 * i + 1] * slope[1] + c[3 * i + 2] * slope[2]);
      for (int j = 0; j < 3; ++j) flow[j] = c[j] * spatial[0] + c[3 + j] * spatial[1] + c[6 + j] * spatial[2];
    }
    return true;
  }

  std::unique_ptr<Material> skeleton_;
  Permeability law_;
  std::optional<LawFormula> formula_;
  bool flat_;
  size_t own_parameters_;
  int volume_index_;
  std::vector<InternalVariable> internals_;
};

}  // namespace

std::unique_ptr<Material> MakeMixtureMaterial(std::unique_ptr<Material> skeleton, const PermeabilityLaw& law,
                                              Kinematics kinematics) {
  return std::make_unique<MixtureMaterial>(std::move(skeleton), law, kinematics);
}

}  // namespace matident
