#include "core/material/adapters/logarithmic_strain.h"

#include <algorithm>
#include <vector>

#include "core/material/math/spectral.h"

namespace matident {
namespace {

// The divided differences f[a, b] and f[a, b, c] of f(g) = ln(1 + 2 g) / 2.

double FirstDifference(double a, double b) {
  const double ratio = 2 * (a - b) / (1 + 2 * b);
  return (ratio == 0 ? 1 : std::log1p(ratio) / ratio) / (1 + 2 * b);
}

// `first` holds those of the first order among `g`.
double SecondDifference(const std::array<double, 3>& g, const Symmetric<double>& first,
                        std::array<int, 3> at) {
  // Below this spread, the limit is more accurate than the quotient.
  constexpr double kLeastSpread = 1e-5;
  std::ranges::sort(at, {}, [&](int i) { return g[i]; });
  const auto [low, middle, high] = at;
  const double square_stretch = 1 + 2 * (g[low] + g[middle] + g[high]) / 3;
  if (g[high] - g[low] < kLeastSpread * square_stretch) return -1 / (square_stretch * square_stretch);
  return (first[kEntryOfComponent[3 * high + middle]] - first[kEntryOfComponent[3 * middle + low]]) /
         (g[high] - g[low]);
}

// Green's strain at one point, along its principal axes. Those have no derivative where principal strains
// meet, so they are held, and all change lies in `change`, whose value is zero (Daleckii and Krein).
template <typename T>
class PrincipalStrain {
 public:
  PrincipalStrain(const T* gradient, bool flat) : flat_(flat) {
    const Symmetric<T> green = GreenStrain(gradient, flat);
    Symmetric<double> plain;
    std::ranges::transform(green, plain.begin(), ValueOf<T>);
    if (flat) {
      const double angle = std::atan2(2 * plain[kXY], plain[kXX] - plain[kYY]) / 2;
      basis_[0] = {std::cos(angle), std::sin(angle), 0};
    } else {
      basis_ = Eigenvectors(plain);
    }
    change_ = Turned(green, false);
    for (int i = 0; i < 3; ++i) values_[i] = ValueOf(change_[i]);
    for (T& entry : change_) entry -= ValueOf(entry);
    for (int i = 0; i < 3; ++i) {
      first_[i] = 1 / (1 + 2 * values_[i]);
      first_[3 + i] = FirstDifference(values_[i], values_[(i + 1) % 3]);
    }
  }

  // E_ij = f(g_i) delta_ij + f[g_i, g_j] change_ij
  Symmetric<T> Logarithm() const {
    Symmetric<T> strain;
    for (int k = 0; k < 6; ++k) strain[k] = first_[k] * change_[k];
    for (int i = 0; i < 3; ++i) strain[i] += std::log1p(2 * values_[i]) / 2;
    return Turned(strain, true);
  }

  // S_ij = f[g_i, g_j] T_ij + sum over k of f[g_i, g_k, g_j] (change_ik T_kj + T_ik change_kj)
  Symmetric<T> SecondPiolaKirchhoff(const Symmetric<T>& conjugate) const {
    const Symmetric<T> own = Turned(conjugate, false);
    Symmetric<T> stress;
    for (int k = 0; k < 6; ++k) stress[k] = first_[k] * own[k];
    if constexpr (!kIsPlain<T>) {
      for (int entry = 0; entry < (flat_ ? kYZ : 6); ++entry) {
        const int i = entry % 3, j = entry < 3 ? i : (i + 1) % 3;
        for (int k = 0; k < 3; ++k) {
          if (flat_ && (k == 2) != (i == 2)) continue;
          const int ik = kEntryOfComponent[3 * i + k], kj = kEntryOfComponent[3 * k + j];
          stress[entry].v += SecondDifference(values_, first_, {i, k, j}) *
                             (own[kj].a * change_[ik].v + own[ik].a * change_[kj].v);
        }
      }
    }
    return Turned(stress, true);
  }

 private:
  Symmetric<T> Turned(const Symmetric<T>& tensor, bool back) const {
    return flat_ ? Rotate(tensor, basis_[0][0], back ? -basis_[0][1] : basis_[0][1])
                 : InBasis(tensor, basis_, back);
  }

  bool flat_;
  Basis basis_{};
  std::array<double, 3> values_{};
  Symmetric<double> first_{};
  Symmetric<T> change_;
};

class LogarithmicMaterial final : public GenericMaterial<LogarithmicMaterial> {
 public:
  LogarithmicMaterial(std::unique_ptr<Material> law, Kinematics kinematics)
      : law_(std::move(law)), flat_(kinematics != Kinematics::k3D) {}

  MaterialTraits traits() const override {
    MaterialTraits traits = law_->traits();
    traits.finite = true;
    traits.linear = false;
    return traits;
  }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    auto& [strains, principals] = scratch_.Of<T>();
    strains.resize(std::ptrdiff_t{batch.count} * batch.components);
    principals.clear();
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const T* h = batch.gradient + point * batch.components;
      if (!(VolumeRatio(h) > 0)) return false;
      Spread(principals.emplace_back(h, flat_).Logarithm(), &strains[point * batch.components]);
    }
    PointBatch<T> inner = batch;
    inner.gradient = strains.data();
    if (!law_->Update(inner)) return false;
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      T* flux = batch.flux + point * batch.components;
      const Symmetric<T> stress =
          principals[point].SecondPiolaKirchhoff({flux[0], flux[4], flux[8], flux[1], flux[5], flux[2]});
      Spread(stress, flux);
      AddFiniteStress(batch.gradient + point * batch.components, stress, flat_, flux);
    }
    return true;
  }

 private:
  template <typename T>
  struct Scratch {
    std::vector<T> strains;
    std::vector<PrincipalStrain<T>> principals;
  };

  template <typename T>
  static void Spread(const Symmetric<T>& tensor, T* components) {
    for (int component = 0; component < kSolidComponents; ++component)
      components[component] = tensor[kEntryOfComponent[component]];
  }

  std::unique_ptr<Material> law_;
  bool flat_;
  mutable PerNumber<Scratch> scratch_;
};

}  // namespace

std::unique_ptr<Material> InLogarithmicStrain(std::unique_ptr<Material> material, Kinematics kinematics) {
  return std::make_unique<LogarithmicMaterial>(std::move(material), kinematics);
}

}  // namespace matident
