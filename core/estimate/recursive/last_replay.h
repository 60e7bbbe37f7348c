#pragma once

#include "core/base/archive.h"
#include "core/estimate/runs/experiment.h"
#include "core/optimize/search_space.h"

namespace matident {

// What the model gave in a filter's last replay, which spares the error bars a run of their own. A long
// record is not kept, so that the filter's memory does not grow.
class LastReplay {
 public:
  LastReplay() = default;
  // For a replay that is about to begin at `z`. It is dropped if it outgrows `most_bytes`.
  LastReplay(size_t experiments, Vector z, size_t most_bytes)
      : observations_(experiments), z_(std::move(z)), most_bytes_(most_bytes) {}

  void Add(size_t experiment, size_t measure, size_t sample, const RowMatrix& selected);
  // The observations of each experiment, extrapolated to `z`. There are none if the replay is not kept.
  std::vector<std::vector<Observation>> TakeAt(const SearchSpace& space, const Vector& z);
  void Keep(Archive& archive) { archive(observations_, z_); }

 private:
  std::vector<std::vector<Observation>> observations_;
  Vector z_;
  size_t bytes_ = 0, most_bytes_ = 0;
};

}  // namespace matident
