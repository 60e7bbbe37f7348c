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
  const auto first_of = [&](const Observation& one) {
    return first_channel_ + experiment_.FirstChannelOf(one.measure);
  };
  ComputeThenAddInOrder(
      std::ssize(waiting_),
      [&](Index task, int /*thread*/, int slot) {
        const Observation& one = waiting_[task];
        const Measure& measure = *experiment_.measures()[one.measure];
        slots_[slot].resize(measure.channels().size());
        measure.Compare(one.sample, one.selected, weights_.subspan(first_of(one), slots_[slot].size()),
                        slots_[slot]);
      },
      [&](Index task, int slot) {
        const Observation& one = waiting_[task];
        const double time = experiment_.measures()[one.measure]->times()[one.sample];
        for (size_t c = first_of(one); const Residuals& residuals : slots_[slot])
          visit_(c++, time, residuals);
      });
  waiting_.clear();
  waiting_frames_ = 0;
}

}  // namespace matident
