#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "core/measure/measure.h"

namespace matident {

// As many values of one channel in one frame as a picture needs.
struct FrameSketch {
  static constexpr Index kMostValues = 5000;
  static constexpr size_t kMostFrames = 256;

  double time = 0;
  Index used = 0;
  std::vector<Index> rows;  // Among the frame's residuals.
  std::vector<float> measured, residuals;

  FrameSketch() = default;
  // `kept` are the rows of the frame that `frame` has, if that is not all.
  FrameSketch(double at, const Residuals& frame, std::span<const Index> kept)
      : time(at), used(frame.measured.size()) {
    const Index count = std::min(used, kMostValues);
    for (Index k = 0; k < count; ++k) {
      // One from each stretch of rows. Always the first would draw stripes on a grid.
      const Index first = k * used / count, end = (k + 1) * used / count;
      const double turns = static_cast<double>(k) * std::numbers::phi;
      const Index i =
          first + static_cast<Index>((turns - std::floor(turns)) * static_cast<double>(end - first));
      rows.push_back(kept.empty() ? i : kept[i]);
      measured.push_back(static_cast<float>(frame.measured[i]));
      residuals.push_back(static_cast<float>(frame.rows(i, 0)));
    }
  }

  template <typename Archive>
  void Keep(Archive& archive) {
    archive(time, used, rows, measured, residuals);
  }
};

}  // namespace matident
