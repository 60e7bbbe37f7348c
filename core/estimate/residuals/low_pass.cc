#include "core/estimate/residuals/low_pass.h"

#include <numbers>

namespace matident {

LowPass::LowPass(double cutoff) {
  // Nearer to Nyquist's limit of 0.5 there is little left to remove, and the filter rings.
  constexpr double kHighestCutoff = 0.4;
  if (!(cutoff > 0 && cutoff < kHighestCutoff)) return;
  const double k = std::tan(std::numbers::pi * cutoff);
  for (const double pole : {1.0, 3.0}) {
    const double damping = 2 * std::cos(pole * std::numbers::pi / 8), scale = 1 / (1 + k * (damping + k));
    sections_.push_back({k * k * scale, 2 * (k * k - 1) * scale, (1 - k * (damping - k)) * scale});
  }
}

void LowPass::Filter(double* row, Index width) {
  for (auto& [gain, first, second, memory] : sections_) {
    if (memory.rows() == 0) memory.setZero(width, 2);
    for (Index k = 0; k < width; ++k) {
      const double in = gain * row[k], out = row[k] = in + memory(k, 0);
      memory(k, 0) = 2 * in - first * out + memory(k, 1);
      memory(k, 1) = in - second * out;
    }
  }
}

}  // namespace matident
