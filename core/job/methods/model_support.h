#pragma once

#include "core/base/required.h"

namespace matident {

enum class Support { kNo, kYes };

// Which kinds of model a method fits. A new kind adds a member, and each method must then fill that in.
struct ModelSupport {
  Required<Support> solid, mixture, point, bar, mechanism, equations, moduli, indentation;
};

inline ModelSupport AllModels() {
  return {.solid = Support::kYes,
          .mixture = Support::kYes,
          .point = Support::kYes,
          .bar = Support::kYes,
          .mechanism = Support::kYes,
          .equations = Support::kYes,
          .moduli = Support::kYes,
          .indentation = Support::kYes};
}

}  // namespace matident
