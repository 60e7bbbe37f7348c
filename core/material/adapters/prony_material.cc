#include "core/material/adapters/prony_material.h"

#include <vector>

#include "core/material/math/finite_strain.h"

namespace matident {
namespace {

// DEV(s) = s - (s : C) / 3 C^-1
template <typename T>
Symmetric<T> Deviator(Symmetric<T> s, const Symmetric<T>& c, const Symmetric<T>& inverse) {
  T work(0);
  for (int k = 0; k < 6; ++k) work += (k < 3 ? 1.0 / 3 : 2.0 / 3) * s[k] * c[k];
  for (int k = 0; k < 6; ++k) s[k] -= work * inverse[k];
  return s;
}

class PronyMaterial final : public GenericMaterial<PronyMaterial> {
 public:
  PronyMaterial(std::unique_ptr<Material> material, std::span<const ParameterInfo> table, int terms,
                Kinematics kinematics)
      : material_(std::move(material)),
        traits_(material_->traits()),
        internals_(traits_.internals.begin(), traits_.internals.end()),
        first_(traits_.internal_count),
        own_(table.size()),
        flat_(kinematics != Kinematics::k3D) {
    for (size_t i = 0; i < table.size(); ++i) {
      if (table[i].dimension == kStress && !table[i].incompressible) moduli_.push_back(i);
    }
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

  // The internal variables are Q_i over this, which makes them about as large as a strain.
  template <typename T>
  T SizeOf(std::span<const T> parameters) const {
    using std::sqrt;
    T square(0);
    for (const size_t i : moduli_) square += parameters[i] * parameters[i];
    return 4.0 * sqrt(square);
  }

  template <typename T>
  bool Relax(const PointBatch<T>& batch) const {
    const std::span<const T> terms = batch.parameters.subspan(own_);
    std::vector<T>& flows = flows_.Of<T>();
    flows.clear();
    double lasting = 1;
    for (size_t i = 0; i < terms.size(); i += 2) {
      lasting -= ValueOf(terms[i]);
      flows.push_back(batch.context.step / (terms[i + 1] + batch.context.step));
    }
    if (lasting < 0) return false;
    const T size = SizeOf(batch.parameters);
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const std::ptrdiff_t offset = point * batch.internal_stride + first_;
      RelaxPoint<T>(batch.gradient + point * batch.components, terms, flows, size, batch.start + offset,
                    batch.internal + offset, batch.flux + point * batch.components);
    }
    return true;
  }

  template <typename T>
  [[gnu::flatten]] void RelaxPoint(const T* h, std::span<const T> terms, std::span<const T> flows,
                                   const T& size, const T* start, T* internal, T* flux) const {
    const Volume<T> volume(h, flat_);
    const T per_volume = 1.0 / (1.0 + volume.change), per_square = per_volume * per_volume;
    Symmetric<T> c = GreenStrain(h, flat_);
    for (int k = 0; k < 6; ++k) c[k] = 2.0 * c[k] + (k < 3 ? 1.0 : 0.0);
    Symmetric<T> inverse = Cofactors(c), own;
    for (T& entry : inverse) entry *= per_square;
    // S = F^-1 P = cof(F)' P / J
    const T scale = per_volume / size;
    for (int i = 0; i < 3; ++i) {
      for (int j = i; j < 3; ++j) {
        own[kEntryOfComponent[3 * i + j]] =
            scale * (volume.cofactors[i] * flux[j] + volume.cofactors[3 + i] * flux[3 + j] +
                     volume.cofactors[6 + i] * flux[6 + j]);
      }
    }
    own = Deviator(own, c, inverse);

    Symmetric<T> lost{};
    for (size_t i = 0; i < flows.size(); ++i) {
      for (int k = 0; k < 6; ++k, ++start, ++internal) {
        *internal = *start + flows[i] * (own[k] - *start);
        lost[k] -= terms[2 * i] * *internal;
      }
    }
    lost = Deviator(lost, c, inverse);
    for (T& entry : lost) entry *= size;
    for (int component = 0; component < kSolidComponents; ++component)
      flux[component] += lost[kEntryOfComponent[component]];
    AddFiniteStress(h, lost, flat_, flux);
  }

  std::unique_ptr<Material> material_;
  MaterialTraits traits_;
  std::vector<InternalVariable> internals_;
  int first_;  // The position of the first Q among the internal variables.
  size_t own_;
  bool flat_;
  std::vector<size_t> moduli_;  // Their positions among the parameters.
  mutable PerNumber<Flows> flows_;
};

}  // namespace

std::unique_ptr<Material> WithPronySeries(std::unique_ptr<Material> material,
                                          std::span<const ParameterInfo> table, int terms,
                                          Kinematics kinematics) {
  return std::make_unique<PronyMaterial>(std::move(material), table, terms, kinematics);
}

}  // namespace matident
