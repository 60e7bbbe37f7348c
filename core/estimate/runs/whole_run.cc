#include "core/estimate/runs/whole_run.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace matident {

WholeRun::WholeRun(Experiment& experiment, size_t memory, bool differences)
    : experiment_(&experiment),
      control_(experiment.Control()),
      memory_(differences ? SIZE_MAX : memory),
      differences_(differences) {
  PlanLandings();
}

bool WholeRun::SetCoarse(bool coarse) {
  const System::Traits traits = experiment_->model().traits();
  // Other models land on each sample, or have no error in time.
  if (!traits.history || traits.small || traits.own_scheme ||
      experiment_->stepper().scheme() == Scheme::kRelaxed)
    return false;
  const StepControl wanted = experiment_->Control();
  if (wanted.tolerance >= kCoarseTolerance) return false;
  control_ = wanted;
  if (coarse) control_.tolerance = kCoarseTolerance;
  PlanLandings();
  Forget();
  return true;
}

void WholeRun::PlanLandings() {
  const Experiment& experiment = *experiment_;
  std::vector<double> landings;
  for (const auto& measure : experiment.measures()) {
    const std::vector<double>& times = measure->times();
    landings.insert(landings.end(), measure->is_field() ? times.begin() : times.end() - 1, times.end());
  }
  if (experiment.follows_path()) landings.push_back(experiment.span().begin);
  std::sort(landings.begin(), landings.end());
  plan_ = experiment.Plan(landings, control_);
}

bool WholeRun::Holds(std::span<const double> parameters, std::span<const int> free) const {
  return std::ranges::equal(parameters, kept_parameters_) && std::ranges::equal(free, kept_free_);
}

bool WholeRun::Run(std::span<const double> parameters, std::span<const int> free,
                   const Experiment::Visitor& visit, std::span<const double> sizes) {
  if (!Holds(parameters, free)) {
    kept_parameters_.clear();
    kept_.clear();
    size_t bytes = 0;
    const bool solved = Solve(parameters, differences_ ? std::span<const int>() : free,
                              [&](size_t measure, size_t sample, const RowMatrix& selected) {
                                bytes += sizeof(Observation) + sizeof(double) * selected.size();
                                if (bytes <= memory_) kept_.push_back({measure, sample, selected});
                                if (!differences_) visit(measure, sample, selected);
                              });
    if (bytes > memory_) memory_ = 0;
    if (!solved || (differences_ && !Difference(parameters, free, sizes))) return false;
    if (memory_ > 0) {
      kept_parameters_.assign(parameters.begin(), parameters.end());
      kept_free_.assign(free.begin(), free.end());
    }
    if (!differences_) return true;
  }
  for (const Observation& observation : kept_)
    visit(observation.measure, observation.sample, observation.selected);
  return true;
}

void WholeRun::Prepare(std::span<const double> parameters, std::span<const int> free,
                       std::span<const double> sizes, bool split) {
  // The control smooths the loads of the model that it marches.
  const auto turn_to = [this](Experiment& experiment) {
    experiment_ = &experiment;
    for (size_t i = 0; Load & load : control_.loads) load.signal = &experiment.model().loads()[i++];
  };
  Experiment& own = *experiment_;
  if (split) turn_to(own.Split());
  Run(
      parameters, free, [](size_t, size_t, const RowMatrix&) {}, sizes);
  turn_to(own);
}

bool WholeRun::RunAside(std::span<const double> parameters, const Experiment::Visitor& visit,
                        int load_directions) {
  ++count_;
  experiment_->stepper().SetParameters(parameters, {}, Matrix(0, load_directions));
  return experiment_->Start(report_.times.front(), visit) &&
         experiment_->March(report_.times, control_, visit);
}

void WholeRun::Extrapolate(std::span<const double> parameters, std::span<const int> free,
                           std::span<const Parameter> described) {
  const bool is_mixed = mix_ != nullptr && mix_->size() > 0;
  if (kept_parameters_.empty() || is_mixed || !std::ranges::equal(free, kept_free_)) return;
  // Where z is linear in 1 / p, with q = p0 / p:  z = z0 + q (p - p0) dz/dp0      dz/dp = q^2 dz/dp0
  Vector step(free.size()), ratio(free.size());
  for (Index k = 0; const int i : free) {
    ratio[k] = described[i].info.is_bulk_modulus() ? kept_parameters_[i] / parameters[i] : 1;
    step[k] = ratio[k] * (parameters[i] - kept_parameters_[i]);
    ++k;
  }
  for (Observation& observation : kept_) {
    auto slopes = observation.selected.rightCols(step.size());
    observation.selected.col(0) += slopes.lazyProduct(step);
    slopes.array().rowwise() *= ratio.array().square().transpose();
  }
  kept_parameters_.assign(parameters.begin(), parameters.end());
}

bool WholeRun::Difference(std::span<const double> parameters, std::span<const int> free,
                          std::span<const double> sizes) {
  // The root of the solves' tolerance, where their error meets that of the difference.
  constexpr double kRelativeChange = 1e-4;
  for (Observation& observation : kept_)
    observation.selected.conservativeResize(Eigen::NoChange, 1 + std::ssize(free));
  for (Index k = 0; k < std::ssize(free); ++k) {
    const auto attempt = [&](double change) {
      std::vector<double> moved(parameters.begin(), parameters.end());
      moved[free[k]] += change;
      auto next = kept_.begin();
      const Experiment::Visitor subtract = [&](size_t /*measure*/, size_t /*sample*/,
                                               const RowMatrix& selected) {
        RowMatrix& kept = next++->selected;
        kept.col(1 + k) = (selected.col(0) - kept.col(0)) / change;
      };
      return RunAside(moved, subtract);
    };
    // Toward zero first, since most ranges end in a singular law on the far side.
    const double change = std::copysign(kRelativeChange * sizes[k], -parameters[free[k]]);
    const bool inward = std::abs(change) < std::abs(parameters[free[k]]);
    if (!attempt(inward ? change : -change) && !attempt(inward ? -change : change)) return false;
  }
  return true;
}

void WholeRun::Keep(Archive& archive) {
  archive(control_.adapt, steps_are_fresh_, count_, report_.worst_error, report_.needed_steps, steps_,
          report_.times, largest_internal_);
  if (archive.reads()) Forget();
}

void WholeRun::CopyFrom(int root, const Communicator& ranks) {
  Archive archive;
  if (ranks.rank() == root) archive(*this, kept_parameters_, kept_free_, kept_);
  ranks.Broadcast(archive.numbers(), root);
  if (ranks.rank() != root) Archive(std::move(archive.numbers()))(*this, kept_parameters_, kept_free_, kept_);
}

bool WholeRun::Solve(std::span<const double> parameters, std::span<const int> free,
                     const Experiment::Visitor& visit) {
  ++count_;
  Stepper& stepper = experiment_->stepper();
  if (mix_ == nullptr || free.empty()) {
    stepper.SetParameters(parameters, free);
  } else {
    stepper.SetParameters(parameters, free, *mix_);
  }
  if (!experiment_->Start(plan_.front(), visit)) return false;
  std::optional<MarchReport> report = experiment_->March(control_.adapt ? plan_ : steps_, control_, visit);
  if (!report) return false;
  report_ = std::move(*report);
  if (stepper.traits().yields)
    largest_internal_ = experiment_->model().LargestInternal(stepper.state(0).value);
  steps_are_fresh_ = std::exchange(control_.adapt, false);
  if (steps_are_fresh_) steps_ = report_.times;
  return true;
}

void WholeRun::SetMix(const Matrix* mix) {
  mix_ = mix;
  Forget();
}

bool WholeRun::Record(std::span<const double> parameters, double bytes, const Experiment::Visitor& visit) {
  // The tape lays out its checkpoints by the number of steps.
  if (control_.adapt && !Solve(parameters, {}, [](size_t, size_t, const RowMatrix&) {})) return false;
  ++count_;
  experiment_->stepper().SetParameters(parameters, {});
  if (!experiment_->Start(steps_.front(), visit)) return false;
  const double states = bytes / (sizeof(double) * experiment_->model().total_size());
  if (!tape_.Forward(experiment_->stepper(), steps_, control_, states, [&] { experiment_->Observe(visit); }))
    return false;
  visited_ = experiment_->next_samples();
  return true;
}

std::optional<Vector> WholeRun::Reverse(std::span<const int> free, std::span<const Matrix> seeds) {
  experiment_->next_samples() = visited_;
  experiment_->model().BeginGradient(free);
  if (!tape_.Backward([&](double begin, double end, std::array<Vector, 3>& adjoints) {
        experiment_->Seed(seeds, begin, end, adjoints);
      }))
    return std::nullopt;
  return experiment_->model().Gradient();
}

bool WholeRun::ReviseSteps() {
  // New steps change the cost, so the old ones stay until they are off by this factor, in their error or in
  // their number. It is a choice within a wide range.
  constexpr double kOffFactor = 2;
  // Steps are halves of halves, so there are about so many for each that would just meet the tolerance.
  constexpr double kStepsPerNeeded = 1.5;
  const double suitable = static_cast<double>(plan_.size()) + kStepsPerNeeded * report_.needed_steps;
  const bool too_coarse = report_.worst_error > kOffFactor;
  // A warm start ends before fewer steps would repay the run that chooses them.
  const bool is_warm_start = control_.tolerance == kCoarseTolerance;
  const bool too_fine = !is_warm_start && static_cast<double>(steps_.size()) > kOffFactor * suitable;
  if (steps_are_fresh_ || !(too_coarse || too_fine)) return false;
  control_.adapt = true;
  kept_parameters_.clear();
  return true;
}

}  // namespace matident
