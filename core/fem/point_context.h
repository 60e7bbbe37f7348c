#pragma once

#include "core/material/law.h"
#include "core/time/signal.h"
#include "core/time/state.h"

namespace matident {

// `temperature` may be null.
inline PointContext ContextOf(const Stage& stage, const Signal* temperature) {
  PointContext context{.step = stage.step, .time = stage.time};
  if (temperature == nullptr) return context;
  const double now = (*temperature)(stage.time);
  context.temperature = now;
  context.warming = now - temperature->values().front();
  return context;
}

}  // namespace matident
