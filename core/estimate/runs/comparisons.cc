#include "core/estimate/runs/comparisons.h"

#include "core/petsc/threads.h"

namespace matident {

Comparisons::Comparisons(Experiment& experiment, size_t first_channel, std::span<const Weight> weights,
                         const Experiment::ResidualVisitor& visit)
    : experiment_(experiment), first_channel_(first_channel), weights_(weights), visit_(visit) {
  if (ThreadCount() > 1 && std::ranges::any_of(experiment.measures(), &Measure::is_field)) {
    slots_.resize(size_t{kSlotsPerThread} * ThreadCount());
  } else {
    at_once_ = experiment.Comparing(first_channel, weights, visit);
  }
}

void Comparisons::Add(size_t measure, size_t sample, const RowMatrix& selected) {
  if (at_once_) return at_once_(measure, sample, selected);
  waiting_.push_back({measure, sample, selected});
  if (experiment_.measures()[measure]->is_field()) ++waiting_frames_;
  if (waiting_frames_ == 2 * slots_.size()) Finish();
}

void Comparisons::Finish() {
  const auto compare = [&](Index task, int /*thread*/, int slot) {
    const auto& [measure, sample, selected] = waiting_[task];
    slots_[slot].resize(experiment_.measures()[measure]->channels().size());
    experiment_.CompareSample(measure, sample, selected, weights_.subspan(first_channel_), slots_[slot]);
  };
  const auto show = [&](Index task, int slot) {
    experiment_.ShowSample(waiting_[task].measure, waiting_[task].sample, first_channel_, slots_[slot],
                           visit_);
  };
  ComputeThenAddInOrder(std::ssize(waiting_), compare, show);
  waiting_.clear();
  waiting_frames_ = 0;
}

}  // namespace matident
