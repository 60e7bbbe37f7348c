#pragma once

#include "core/material/rubber/energy.h"
#include "core/material/rubber/mullins.h"

namespace matident {

// Makes a law of an energy W(C) that holds the change of volume too. It may soften. An energy is a struct
// with
//
//   static LawInfo Describe(const LawOptions&);
//   void Add(std::span<const T> parameters, WholeEnergy<T>&);   a static template, which states its terms
template <typename Energy, typename T>
class Foam {
 public:
  static LawInfo Describe(const LawOptions& options) {
    LawInfo info = Energy::Describe(options);
    Mullins::Describe(options, info);
    info.finite = true;
    return info;
  }

  Foam(std::span<const T> p, const LawOptions& options, const PointContext& /*context*/)
      : softening_(p.last(Mullins::IsIn(options) ? Mullins::kParameters : 0)),
        own_(p.first(p.size() - softening_.size())) {}

  bool Stress(const Symmetric<T>& strain, const T* start, T* internal, Symmetric<T>& stress) const {
    WholeEnergy<T> energy(strain);
    Energy::Add(own_, energy);
    stress = energy.stress;
    if (!softening_.empty()) {
      const T factor = Mullins::Factor(softening_, energy.value, *start, *internal);
      for (T& entry : stress) entry *= factor;
    }
    return IsFinite(ValueOf(energy.value));
  }

 private:
  std::span<const T> softening_, own_;
};

}  // namespace matident
