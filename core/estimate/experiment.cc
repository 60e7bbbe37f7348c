#include "core/estimate/experiment.h"

#include <algorithm>
#include <utility>

#include "core/time/sdirk.h"
#include "core/time/step_plan.h"

namespace matident {

Experiment::Experiment(std::string name, std::unique_ptr<Model> model,
                       std::vector<std::unique_ptr<Measure>> measures, const TimeOptions& options,
                       size_t memory)
    : name_(std::move(name)),
      model_(std::move(model)),
      measures_(std::move(measures)),
      stepper_(*model_),
      memory_(memory) {
  control_ = {.loads = model_->loads(), .tolerance = options.tolerance, .stages = model_->traits().history};
  std::vector<double> landings;
  for (const auto& measure : measures_) {
    const std::vector<double>& times = measure->times();
    landings.insert(landings.end(), measure->is_field() ? times.begin() : times.end() - 1, times.end());
    if (!measure->is_field()) control_.stages = true;
  }
  if (control_.stages) {
    double begin = CommonSpan(control_.loads).begin;
    if (std::isinf(begin)) {
      begin = 0;
      for (const auto& measure : measures_) begin = std::min(begin, measure->times().front());
    }
    landings.push_back(begin);
  }
  std::sort(landings.begin(), landings.end());
  // A load's error goes straight into the outputs, where the integrator's is a tenth of its estimate.
  plan_ = PlanSteps(control_.stages ? control_.loads : std::span<const Signal>(), landings,
                    options.tolerance / 10, options.max_step);
}

bool Experiment::Run(std::span<const double> parameters, std::span<const int> free, const Visitor& visit) {
  if (std::ranges::equal(parameters, kept_parameters_) && std::ranges::equal(free, kept_free_)) {
    for (const Observation& observation : kept_)
      visit(observation.measure, observation.sample, observation.selected);
    return true;
  }
  kept_parameters_.clear();
  kept_.clear();
  size_t bytes = 0;
  const bool solved = Solve(parameters, free, [&](size_t measure, size_t sample, const RowMatrix& selected) {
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

bool Experiment::Solve(std::span<const double> parameters, std::span<const int> free, const Visitor& visit) {
  ++runs_;
  if (!stepper_.Start(plan_.front(), parameters, free)) return false;
  std::vector<size_t> next_samples(measures_.size());
  const auto observe = [&](const Stepper& stepper) { Observe(stepper, next_samples, visit); };
  observe(stepper_);
  std::optional<MarchReport> report = March(stepper_, control_.adapt ? plan_ : steps_, control_, observe);
  if (!report) return false;
  report_ = std::move(*report);
  steps_are_fresh_ = std::exchange(control_.adapt, false);
  if (steps_are_fresh_) steps_ = report_.times;
  return true;
}

void Experiment::Observe(const Stepper& stepper, std::vector<size_t>& next_samples, const Visitor& visit) {
  const double length = stepper.end_time() - stepper.time();
  const int last_node = length > 0 ? 2 : 0;
  // For each measure with a sample in this step, what it selects at the step's three nodes.
  std::vector<std::array<RowMatrix, 3>> selected(measures_.size());
  for (int node = 0; node <= last_node; ++node) {
    bool have_outputs = false;
    for (size_t m = 0; m < measures_.size(); ++m) {
      const std::vector<double>& times = measures_[m]->times();
      if (next_samples[m] == times.size()) continue;
      const double time = times[next_samples[m]];
      if (node == last_node ? time > stepper.end_time() : time >= stepper.end_time()) continue;
      if (!std::exchange(have_outputs, true)) model_->Outputs(stepper.state(node), outputs_);
      measures_[m]->Select(outputs_, selected[m][node]);
    }
  }

  RowMatrix between;
  for (size_t m = 0; m < measures_.size(); ++m) {
    const std::vector<double>& times = measures_[m]->times();
    for (size_t& sample = next_samples[m]; sample < times.size() && times[sample] <= stepper.end_time();
         ++sample) {
      if (times[sample] == stepper.end_time()) {
        visit(m, sample, selected[m][last_node]);
        continue;
      }
      const std::array<double, 3> weights = StepInterpolation((times[sample] - stepper.time()) / length);
      between = weights[0] * selected[m][0] + weights[1] * selected[m][1] + weights[2] * selected[m][2];
      visit(m, sample, between);
    }
  }
}

bool Experiment::ReviseSteps() {
  const bool too_coarse = report_.worst_error > 2;
  const bool too_fine = static_cast<double>(steps_.size()) >
                        2 * (static_cast<double>(plan_.size()) + 1.5 * report_.needed_steps);
  if (steps_are_fresh_ || !(too_coarse || too_fine)) return false;
  control_.adapt = true;
  kept_parameters_.clear();
  return true;
}

}  // namespace matident
