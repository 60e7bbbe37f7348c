// One implicit stage of the series that prony_material.h describes.
#pragma once

#include <vector>

#include "core/base/parameter.h"
#include "core/material/math/finite_strain.h"

namespace matident {

// The positions of the moduli in the table of a hyperelastic law.
inline std::vector<size_t> PronyModuli(std::span<const ParameterInfo> table) {
  std::vector<size_t> moduli;
  for (size_t i = 0; i < table.size(); ++i) {
    if (table[i].dimension == kStress && !table[i].incompressible) moduli.push_back(i);
  }
  return moduli;
}

// DEV(s) = s - (s : C) / 3 C^-1
template <typename T>
Symmetric<T> DeviatorIn(Symmetric<T> s, const Symmetric<T>& c, const Symmetric<T>& inverse) {
  T work(0);
  for (int k = 0; k < 6; ++k) work += (k < 3 ? 1.0 / 3 : 2.0 / 3) * s[k] * c[k];
  for (int k = 0; k < 6; ++k) s[k] -= work * inverse[k];
  return s;
}

template <typename T>
class PronyStage {
 public:
  // The terms follow the law's `own` parameters. Those and the room for `flows` must outlive it.
  PronyStage(std::span<const T> parameters, size_t own, std::span<const size_t> moduli, double step,
             std::vector<T>& flows)
      : terms_(parameters.subspan(own)), flows_(flows) {
    using std::sqrt;
    flows.clear();
    for (size_t i = 0; i < terms_.size(); i += 2) {
      lasting_ -= ValueOf(terms_[i]);
      flows.push_back(step / (terms_[i + 1] + step));
    }
    T square(moduli.empty() ? 1 : 0);
    for (const size_t i : moduli) square += parameters[i] * parameters[i];
    size_ = 4.0 * sqrt(square);
  }

  bool has_lasting_part() const { return !Surely(lasting_ < 0.0); }

  // Takes what has relaxed off the law's nominal stress `flux`.
  [[gnu::flatten]] void Relax(const T* h, bool flat, const T* start, T* internal, T* flux) const {
    const Volume<T> volume(h, flat);
    const T per_volume = 1.0 / (1.0 + volume.change), per_square = per_volume * per_volume;
    Symmetric<T> c = GreenStrain(h, flat);
    for (int k = 0; k < 6; ++k) c[k] = 2.0 * c[k] + (k < 3 ? 1.0 : 0.0);
    Symmetric<T> inverse = Cofactors(c), own;
    for (T& entry : inverse) entry *= per_square;
    // S = F^-1 P = cof(F)' P / J
    const T scale = per_volume / size_;
    for (int i = 0; i < 3; ++i) {
      for (int j = i; j < 3; ++j) {
        own[kEntryOfComponent[3 * i + j]] =
            scale * (volume.cofactors[i] * flux[j] + volume.cofactors[3 + i] * flux[3 + j] +
                     volume.cofactors[6 + i] * flux[6 + j]);
      }
    }
    own = DeviatorIn(own, c, inverse);

    Symmetric<T> lost{};
    for (size_t i = 0; i < flows_.size(); ++i) {
      for (int k = 0; k < 6; ++k, ++start, ++internal) {
        *internal = *start + flows_[i] * (own[k] - *start);
        lost[k] -= terms_[2 * i] * *internal;
      }
    }
    lost = DeviatorIn(lost, c, inverse);
    for (T& entry : lost) entry *= size_;
    for (int component = 0; component < std::ssize(kEntryOfComponent); ++component)
      flux[component] += lost[kEntryOfComponent[component]];
    AddFiniteStress(h, lost, flat, flux);
  }

 private:
  std::span<const T> terms_;
  const std::vector<T>& flows_;
  PlainOf<T> lasting_{1};
  T size_;  // The internal variables are Q_i over this, which makes them about as large as a strain.
};

}  // namespace matident
