#include "core/estimate/recursive/last_replay.h"

#include <algorithm>

namespace matident {

void LastReplay::Add(size_t experiment, size_t measure, size_t sample, const RowMatrix& selected) {
  constexpr size_t kMostBytes = size_t{256} << 10U;
  if (observations_.empty()) return;
  bytes_ += sizeof(WholeRun::Observation) + sizeof(double) * selected.size();
  if (bytes_ > kMostBytes) return observations_.clear();
  observations_[experiment].push_back({measure, sample, selected});
}

std::shared_ptr<std::vector<WholeRun>> LastReplay::RunsAt(std::span<Experiment> experiments,
                                                          const SearchSpace& space, const Vector& z) const {
  const auto lacks_samples = [](const ChannelSlot& slot) { return slot.measure->times().empty(); };
  if (observations_.empty() || std::ranges::any_of(ChannelsOf(experiments), lacks_samples)) return nullptr;
  const Vector step = space.Slopes(z_).cwiseProduct(z - z_),
               scales = space.Slopes(z_).cwiseQuotient(space.Slopes(z));
  auto runs = std::make_shared<std::vector<WholeRun>>();
  for (size_t e = 0; std::vector<WholeRun::Observation> moved : observations_) {
    for (WholeRun::Observation& observation : moved) {
      auto derivatives = observation.selected.middleCols(1, z.size());
      observation.selected.col(0) += derivatives * step;
      derivatives.array().rowwise() *= scales.transpose().array();
    }
    experiments[e].stepper().SetTolerances({});
    runs->emplace_back(experiments[e++], kReplayMemory / experiments.size())
        .Adopt(space.AllValues(z), space.free(), std::move(moved));
  }
  return runs;
}

}  // namespace matident
