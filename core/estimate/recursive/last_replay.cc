#include "core/estimate/recursive/last_replay.h"

#include <utility>

namespace matident {

void LastReplay::Add(size_t experiment, size_t measure, size_t sample, const RowMatrix& selected) {
  if (observations_.empty()) return;
  bytes_ += sizeof(Observation) + sizeof(double) * selected.size();
  if (bytes_ > most_bytes_) return observations_.clear();
  observations_[experiment].push_back({measure, sample, selected});
}

std::vector<std::vector<Observation>> LastReplay::TakeAt(const SearchSpace& space, const Vector& z) {
  std::vector<std::vector<Observation>> moved = std::exchange(observations_, {});
  for (std::vector<Observation>& experiment : moved) {
    for (Observation& observation : experiment)
      space.Extrapolate(z_, z, observation.selected.col(0), observation.selected.middleCols(1, z.size()));
  }
  return moved;
}

}  // namespace matident
