#include "core/estimate/whole_run.h"

#include <algorithm>
#include <utility>

namespace matident {

WholeRun::WholeRun(Experiment& experiment, size_t memory)
    : experiment_(&experiment), control_(experiment.Control()), memory_(memory) {
  std::vector<double> landings;
  for (const auto& measure : experiment.measures()) {
    const std::vector<double>& times = measure->times();
    landings.insert(landings.end(), measure->is_field() ? times.begin() : times.end() - 1, times.end());
  }
  if (experiment.follows_path()) landings.push_back(experiment.span().begin);
  std::sort(landings.begin(), landings.end());
  plan_ = experiment.Plan(landings, control_);
}

bool WholeRun::Run(std::span<const double> parameters, std::span<const int> free,
                   const Experiment::Visitor& visit) {
  if (std::ranges::equal(parameters, kept_parameters_) && std::ranges::equal(free, kept_free_)) {
    for (const Observation& observation : kept_)
      visit(observation.measure, observation.sample, observation.selected);
    return true;
  }
  kept_parameters_.clear();
  kept_.clear();
  size_t bytes = 0;
  experiment_->stepper().SetParameters(parameters, free);
  const bool solved = Solve([&](size_t measure, size_t sample, const RowMatrix& selected) {
    bytes += sizeof(Observation) + sizeof(double) * selected.size();
    if (bytes <= memory_) kept_.push_back({measure, sample, selected});
    visit(measure, sample, selected);
  });
  if (bytes > memory_) memory_ = 0;
  if (solved && memory_ > 0) {
    kept_parameters_.assign(parameters.begin(), parameters.end());
    kept_free_.assign(free.begin(), free.end());
  }
  return solved;
}

bool WholeRun::Solve(const Experiment::Visitor& visit) {
  ++count_;
  if (!experiment_->Start(plan_.front(), visit)) return false;
  std::optional<MarchReport> report = experiment_->March(control_.adapt ? plan_ : steps_, control_, visit);
  if (!report) return false;
  report_ = std::move(*report);
  steps_are_fresh_ = std::exchange(control_.adapt, false);
  if (steps_are_fresh_) steps_ = report_.times;
  return true;
}

bool WholeRun::ReviseSteps() {
  const bool too_coarse = report_.worst_error > 2;
  const bool too_fine = static_cast<double>(steps_.size()) >
                        2 * (static_cast<double>(plan_.size()) + 1.5 * report_.needed_steps);
  if (steps_are_fresh_ || !(too_coarse || too_fine)) return false;
  control_.adapt = true;
  kept_parameters_.clear();
  return true;
}

}  // namespace matident
