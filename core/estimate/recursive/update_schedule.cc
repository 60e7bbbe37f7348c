#include "core/estimate/recursive/update_schedule.h"

#include <algorithm>

namespace matident {

NextUpdate::NextUpdate(const Experiment& experiment, double from, const std::vector<size_t>& next_samples,
                       const ScheduleOptions& options) {
  const auto& measures = experiment.measures();
  const double begin = experiment.span().begin;
  // Beside frames, an update for every few samples would only add solves.
  const bool has_frames =
      std::ranges::any_of(measures, [](const auto& measure) { return measure->is_field(); });
  const double batch_end = std::isinf(from) ? begin : from + options.time_fraction * (from - begin);
  const double due = has_frames ? HUGE_VAL : batch_end;

  double earliest = HUGE_VAL;
  double last = -HUGE_VAL;
  for (size_t m = 0; m < measures.size(); ++m) {
    const std::vector<double>& times = measures[m]->times();
    size_t sample = next_samples[m];
    if (sample < times.size()) last = std::max(last, times.back());
    while (!measures[m]->is_field() && sample < times.size() && times[sample] < due &&
           sample + 1 < next_samples[m] + options.max_samples)
      ++sample;
    if (sample < times.size()) earliest = std::min(earliest, times[sample]);
  }

  const auto wait_for = [&](const StreamState* stream) {
    if (stream != nullptr && !stream->sealed && std::ranges::count(waiting_for, stream->name) == 0)
      waiting_for.push_back(stream->name);
  };
  for (const auto& measure : measures) {
    if (measure->known_until() >= earliest) continue;
    bool held_by_load = false;
    for (const Signal& load : experiment.loads()) {
      const bool is_ahead = !load.times().empty() && load.times().back() > measure->known_until();
      if (load.open_stream() == nullptr || is_ahead) continue;
      wait_for(load.open_stream());
      held_by_load = true;
    }
    if (!held_by_load) wait_for(&measure->stream());
  }
  if (waiting_for.empty() && last > -HUGE_VAL) time = std::min(earliest, last);
}

}  // namespace matident
