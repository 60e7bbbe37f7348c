#pragma once

#include "core/estimate/runs/whole_run.h"
#include "core/optimize/search_space.h"

namespace matident {

// What the model gave in a filter's last replay, which spares the error bars a run of their own. A long
// record is not kept, so that the filter's memory does not grow.
class LastReplay {
 public:
  LastReplay() = default;
  // Of one that is about to begin at `z`.
  LastReplay(size_t experiments, Vector z) : observations_(experiments), z_(std::move(z)) {}

  void Add(size_t experiment, size_t measure, size_t sample, const RowMatrix& selected);
  // Runs that repeat it, moved to `z` along its derivatives. Null if it is not kept.
  std::shared_ptr<std::vector<WholeRun>> RunsAt(std::span<Experiment> experiments, const SearchSpace& space,
                                                const Vector& z) const;
  void Keep(Archive& archive) { archive(observations_, z_); }

 private:
  std::vector<std::vector<WholeRun::Observation>> observations_;
  Vector z_;
  size_t bytes_ = 0;
};

}  // namespace matident
