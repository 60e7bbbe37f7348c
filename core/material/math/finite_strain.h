// Kinematics of a displacement gradient h, whose entry 3 i + j is du_i/dX_j. F = 1 + h.
// `flat` says that h couples neither x nor y with z, which saves half the work.
#pragma once

#include "core/base/number.h"
#include "core/material/math/symmetric.h"

namespace matident {

inline constexpr std::array<int, 9> kEntryOfComponent = {kXX, kXY, kXZ, kXY, kYY, kYZ, kXZ, kYZ, kZZ};

template <typename T>
Symmetric<T> SmallStrain(const T* h) {
  return {h[0], h[4], h[8], 0.5 * (h[1] + h[3]), 0.5 * (h[5] + h[7]), 0.5 * (h[2] + h[6])};
}

// From h and not from F, so that a small strain keeps its digits.
template <typename T>
Symmetric<T> GreenStrain(const T* h, bool flat) {
  Symmetric<T> strain = SmallStrain(h);
  const auto add = [&](int entry, int i, int j) {
    strain[entry] += 0.5 * (flat ? (i == 2 ? h[8] * h[8] : h[i] * h[j] + h[3 + i] * h[3 + j])
                                 : h[i] * h[j] + h[3 + i] * h[3 + j] + h[6 + i] * h[6 + j]);
  };
  add(kXX, 0, 0);
  add(kYY, 1, 1);
  add(kZZ, 2, 2);
  add(kXY, 0, 1);
  if (!flat) {
    add(kYZ, 1, 2);
    add(kXZ, 0, 2);
  }
  return strain;
}

// Turns `nominal` from S into F S.
template <typename T>
void AddFiniteStress(const T* h, const Symmetric<T>& s, bool flat, T* nominal) {
  const int size = flat ? 2 : 3;
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) {
      nominal[3 * i + j] += h[3 * i] * s[kEntryOfComponent[j]] + h[3 * i + 1] * s[kEntryOfComponent[3 + j]];
      if (!flat) nominal[3 * i + j] += h[3 * i + 2] * s[kEntryOfComponent[6 + j]];
    }
  }
  if (flat) nominal[8] += h[8] * s[kZZ];
}

template <typename T>
PlainOf<T> VolumeRatio(const T* h) {
  const auto f = [&](int component) { return ValueOf(h[component]) + (component % 4 == 0 ? 1 : 0); };
  return f(0) * (f(4) * f(8) - f(5) * f(7)) - f(1) * (f(3) * f(8) - f(5) * f(6)) +
         f(2) * (f(3) * f(7) - f(4) * f(6));
}

template <typename T>
struct Volume {
  std::array<T, 9> cofactors;  // J F^-T, which is dJ/dF.
  T change;                    // J - 1, with all its digits.

  Volume(const T* h, bool flat) {
    if (flat) {
      const T area_change = h[0] + h[4] + h[0] * h[4] - h[1] * h[3];
      const T depth = 1.0 + h[8];
      cofactors = {depth * (1.0 + h[4]), -depth * h[3], T(0), -depth * h[1],
                   depth * (1.0 + h[0]), T(0),          T(0), T(0),
                   1.0 + area_change};
      change = area_change * depth + h[8];
      return;
    }
    // cof F = (1 + tr h) 1 - h' + cof h, and J = 1 + tr h + tr cof h + det h.
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        const int i1 = 3 * ((i + 1) % 3), i2 = 3 * ((i + 2) % 3), j1 = (j + 1) % 3, j2 = (j + 2) % 3;
        cofactors[3 * i + j] = h[i1 + j1] * h[i2 + j2] - h[i1 + j2] * h[i2 + j1];
      }
    }
    const T trace = h[0] + h[4] + h[8];
    change = trace + cofactors[0] + cofactors[4] + cofactors[8] + h[0] * cofactors[0] + h[1] * cofactors[1] +
             h[2] * cofactors[2];
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) cofactors[3 * i + j] -= h[3 * j + i];
      cofactors[4 * i] += 1.0 + trace;
    }
  }
};

}  // namespace matident
