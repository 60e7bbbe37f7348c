#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <vector>

#include "core/material/law.h"
#include "core/material/math/dual.h"

namespace matident {

// Compiles a law once for each number type. Without flattening, most operations on dual numbers stay calls.
template <typename Law, typename T>
[[gnu::noinline, gnu::flatten]] bool StressOf(const Law& law, const Symmetric<T>& strain, const T* start,
                                              T* internal, Symmetric<T>& stress) {
  return law.Stress(strain, start, internal, stress);
}

// Runs a 3D law at the thickness strain for which the stress across the thickness vanishes.
template <template <typename> class Law, typename T>
class PlaneStress {
 public:
  PlaneStress(std::span<const T> parameters, const LawOptions& options, double step, const LawInfo& info)
      : linear_(info.linear),
        finite_(info.finite),
        law_(parameters, options, step),
        plain_(Convert<double>(parameters), options, step),
        probe_(Convert<Dual>(parameters), options, step),
        plain_state_(2 * info.internal_count),
        probe_state_(2 * info.internal_count) {}

  bool Stress(Symmetric<T> strain, const T* start, T* internal, Symmetric<T>& stress) {
    Symmetric<double> plain;
    for (int k = 0; k < 6; ++k) plain[k] = ValueOf(strain[k]);
    for (size_t k = 0; k < plain_state_.size() / 2; ++k) plain_state_[k] = ValueOf(start[k]);
    if (!FindRoot(plain)) return false;
    strain[kZZ] = T(plain[kZZ]);
    if constexpr (!std::is_same_v<T, double>) {
      // At the root, one more Newton step changes no value and gives the root's derivatives.
      if (!StressOf(law_, strain, start, internal, stress)) return false;
      strain[kZZ] -= stress[kZZ] / slope_;
    }
    return StressOf(law_, strain, start, internal, stress);
  }

 private:
  template <typename U>
  static std::vector<U> Convert(std::span<const T> parameters) {
    std::vector<U> converted;
    for (const T& parameter : parameters) converted.emplace_back(ValueOf(parameter));
    return converted;
  }

  bool FindRoot(Symmetric<double>& strain) {
    const size_t count = plain_state_.size() / 2;
    if (linear_ && slope_ > 0) {
      Symmetric<double> stress;
      if (!StressOf(plain_, strain, plain_state_.data(), plain_state_.data() + count, stress)) return false;
      strain[kZZ] -= stress[kZZ] / slope_;
      return true;
    }
    // Rubber is far too stiff in volume to start anywhere but at its own.
    const double area_growth =
        2 * (strain[kXX] + strain[kYY]) + 4 * (strain[kXX] * strain[kYY] - strain[kXY] * strain[kXY]);
    if (finite_) strain[kZZ] = -area_growth / (2 + 2 * area_growth);
    Symmetric<Dual> seeded;
    Symmetric<Dual> stress;
    double size = 0;
    for (int k = 0; k < 6; ++k) {
      seeded[k] = Dual(strain[k]);
      size = std::max(size, std::abs(strain[k]));
    }
    for (size_t k = 0; k < count; ++k) probe_state_[k] = Dual(plain_state_[k]);
    for (int iteration = 0; iteration < 30; ++iteration) {
      seeded[kZZ] = Dual(strain[kZZ], 0);
      if (!StressOf(probe_, seeded, probe_state_.data(), probe_state_.data() + count, stress)) return false;
      slope_ = stress[kZZ].v[0];
      if (!(slope_ > 0)) return false;
      // A thickness cannot vanish.
      const double change =
          std::min(stress[kZZ].a / slope_, finite_ && !linear_ ? 0.25 + strain[kZZ] / 2 : HUGE_VAL);
      strain[kZZ] -= change;
      if (linear_ || std::abs(change) <= 1e-10 * std::max(size, std::abs(strain[kZZ])) + 1e-16) return true;
    }
    return false;
  }

  bool linear_, finite_;
  Law<T> law_;
  Law<double> plain_;
  Law<Dual> probe_;
  // The start values, then room for the internal variables.
  std::vector<double> plain_state_;
  std::vector<Dual> probe_state_;
  double slope_ = 0;  // d stress_zz / d strain_zz, which a linear law has the same everywhere.
};

}  // namespace matident
