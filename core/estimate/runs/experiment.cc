#include "core/estimate/runs/experiment.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/time/sdirk.h"
#include "core/time/step_plan.h"

namespace matident {

Experiment::Experiment(std::string name, std::unique_ptr<Model> model,
                       std::vector<std::unique_ptr<Measure>> measures, const TimeOptions& options)
    : name_(std::move(name)),
      model_(std::move(model)),
      measures_(std::move(measures)),
      options_(options),
      follows_path_(model_->traits().history || options.preloaded),
      lands_on_samples_(model_->traits().small || model_->traits().own_scheme ||
                        options.scheme == Scheme::kRelaxed),
      stepper_(*model_, options.scheme),
      next_samples_(measures_.size()),
      selected_(measures_.size()),
      tares_(measures_.size()) {
  if (options.preloaded) stepper_.StartRelaxed();
  for (const auto& measure : measures_) {
    follows_path_ = follows_path_ || !measure->is_field();
    first_channels_.push_back(residuals_.size());
    residuals_.resize(residuals_.size() + measure->channels().size());
  }
  Update();
}

WeakConstraints& Experiment::weak_constraints() {
  WeakConstraints* constraints = model_->weak_constraints();
  if (constraints == nullptr) throw std::logic_error("this model's equations must hold exactly");
  return *constraints;
}

Experiment& Experiment::Split() {
  if (split_ == nullptr) split_ = std::make_unique<Experiment>(make_split_());
  split_->stepper_.SetTolerances(stepper_.tolerances());
  return *split_;
}

void Experiment::Update() {
  for (Signal& load : model_->loads()) load.Update();
  TimeSpan covered = span();
  // Until each load has a sample, even the beginning is unknown.
  if (covered.begin == HUGE_VAL) return;
  covered.windows = options_.windows;
  const auto may_extend = [&](const Signal& load) { return load.open_stream() != nullptr; };
  const auto limits = [&](const Signal& load) {
    return !load.constant() && !may_extend(load) && load.times().back() == covered.end;
  };
  const bool final = std::ranges::none_of(loads(), may_extend) || std::ranges::any_of(loads(), limits);
  for (const auto& measure : measures_) measure->Update(covered, final);
}

TimeSpan Experiment::span() const {
  TimeSpan span = CommonSpan(loads());
  if (span.begin == -HUGE_VAL && follows_path_) span.begin = 0;
  return span;
}

StepControl Experiment::Control(double time) const {
  StepControl control{.tolerance = options_.tolerance};
  control.interpolates = !lands_on_samples_ && !std::ranges::all_of(measures_, &Measure::is_field);
  control.stages = control.interpolates || model_->traits().history;
  if (control.stages && options_.scheme != Scheme::kRelaxed)
    control.loads = LoadsUntil(model_->loads(), time);
  // A curve pairs each row's load with that row's response, so its load is not smoothed.
  for (Load& load : control.loads) load.noise = lands_on_samples_ ? 0 : load.noise;
  return control;
}

std::vector<double> Experiment::Plan(std::span<const double> landings, const StepControl& control) const {
  std::vector<double> all(landings.begin(), landings.end());
  for (size_t m = 0; lands_on_samples_ && m < measures_.size(); ++m) {
    const std::vector<double>& times = measures_[m]->times();
    const auto first = std::ranges::upper_bound(times, landings.front());
    all.insert(all.end(), first, std::upper_bound(first, times.end(), landings.back()));
  }
  std::ranges::sort(all);
  // A load's error goes straight into the outputs, where the integrator's is well below its estimate.
  return PlanSteps(control.loads, all, control.tolerance / kEstimateOverTrueError,
                   std::min(options_.max_step, model_->longest_step()));
}

void Experiment::ReadOutputs(int node) {
  outputs_.resize(model_->output_count(), 1 + stepper_.directions());
  model_->Outputs(stepper_.state(node), outputs_);
}

const RowMatrix& Experiment::Outputs() {
  ReadOutputs(0);
  return outputs_;
}

bool Experiment::Start(double time, const Visitor& visit) {
  next_samples_.assign(measures_.size(), 0);
  if (!stepper_.Start(time)) return false;
  for (size_t m = 0; m < measures_.size(); ++m) {
    if (measures_[m]->from_start()) measures_[m]->Select(Outputs(), tares_[m]);
  }
  Observe(visit);
  return true;
}

std::optional<MarchReport> Experiment::March(std::span<const double> times, const StepControl& control,
                                             const Visitor& visit) {
  return matident::March(stepper_, times, control, [&] { Observe(visit); });
}

void Experiment::Observe(const Visitor& visit) {
  const double length = stepper_.end_time() - stepper_.time();
  const int last_node = length > 0 ? 2 : 0;

  for (int node = 0; node <= last_node; ++node) {
    bool have_outputs = false;
    for (size_t m = 0; m < measures_.size(); ++m) {
      const std::vector<double>& times = measures_[m]->times();
      if (next_samples_[m] == times.size()) continue;
      const double time = times[next_samples_[m]];
      // A sample at the very end needs only the last node, and one within the step all three.
      const bool needs_node = node == last_node ? time <= stepper_.end_time() : time < stepper_.end_time();
      if (!needs_node) continue;
      if (!std::exchange(have_outputs, true)) ReadOutputs(node);
      measures_[m]->Select(outputs_, selected_[m][node]);
      if (measures_[m]->from_start()) selected_[m][node] -= tares_[m];
    }
  }

  for (size_t m = 0; m < measures_.size(); ++m) {
    const std::vector<double>& times = measures_[m]->times();
    for (size_t& sample = next_samples_[m]; sample < times.size() && times[sample] <= stepper_.end_time();
         ++sample) {
      if (times[sample] == stepper_.end_time()) {
        visit(m, sample, selected_[m][last_node]);
        continue;
      }
      const std::array<double, 3> weights = StepInterpolation((times[sample] - stepper_.time()) / length);
      between_ = weights[0] * selected_[m][0] + weights[1] * selected_[m][1] + weights[2] * selected_[m][2];
      visit(m, sample, between_);
    }
  }
}

void Experiment::Seed(std::span<const Matrix> seeds, double begin, double end,
                      std::array<Vector, 3>& adjoints) {
  std::array<bool, 3> touched{};
  const auto slopes_at = [&](size_t node) -> Vector& {
    if (!std::exchange(touched[node], true)) output_slopes_[node].setZero(model_->output_count());
    return output_slopes_[node];
  };
  for (size_t m = 0; m < measures_.size(); ++m) {
    const std::vector<double>& times = measures_[m]->times();
    for (size_t& left = next_samples_[m]; left > 0 && (times[left - 1] > begin || begin == end); --left) {
      const std::array<double, 3> weights =
          times[left - 1] == end || begin == end
              ? std::array{0.0, 0.0, 1.0}
              : StepInterpolation((times[left - 1] - begin) / (end - begin));
      for (size_t node = 0; node < 3; ++node) {
        if (weights[node] == 0) continue;
        measures_[m]->TransposeSelect(weights[node], seeds[m].col(static_cast<Index>(left) - 1),
                                      slopes_at(node));
      }
    }
    if (begin == end && measures_[m]->from_start())
      measures_[m]->TransposeSelect(-1, seeds[m].rowwise().sum(), slopes_at(2));
  }
  for (size_t node = 0; node < 3; ++node) {
    if (!touched[node]) continue;
    if (adjoints[node].size() == 0) adjoints[node].setZero(adjoints[2].size());
    model_->TransposeOutputs(output_slopes_[node], adjoints[node]);
  }
}

Experiment::Visitor Experiment::Comparing(size_t first_channel, std::span<const Weight> weights,
                                          const ResidualVisitor& visit) {
  return [this, first_channel, weights, &visit](size_t m, size_t sample, const RowMatrix& selected) {
    const std::span<Residuals> own =
        std::span(residuals_).subspan(first_channels_[m], measures_[m]->channels().size());
    CompareSample(m, sample, selected, weights.subspan(first_channel), own);
    ShowSample(m, sample, first_channel, own, visit);
  };
}

void Experiment::CompareSample(size_t measure, size_t sample, const RowMatrix& selected,
                               std::span<const Weight> weights, std::span<Residuals> residuals) const {
  measures_[measure]->Compare(sample, selected, weights.subspan(first_channels_[measure], residuals.size()),
                              residuals);
}

void Experiment::ShowSample(size_t measure, size_t sample, size_t first_channel,
                            std::span<const Residuals> residuals, const ResidualVisitor& visit) const {
  for (size_t c = first_channel + first_channels_[measure]; const Residuals& own : residuals)
    visit(c++, measures_[measure]->times()[sample], own);
}

std::vector<ChannelRef> ChannelsOf(std::span<const Experiment> experiments) {
  std::vector<ChannelRef> refs;
  for (const Experiment& experiment : experiments) {
    for (const auto& measure : experiment.measures()) {
      for (const Channel& channel : measure->channels())
        refs.push_back({&experiment, measure.get(), &channel});
    }
  }
  return refs;
}

std::vector<std::vector<size_t>> NoiseGroups(std::span<const ChannelRef> refs) {
  std::vector<std::vector<size_t>> groups;
  for (size_t c = 0; c < refs.size(); ++c) {
    const Channel& channel = *refs[c].channel;
    if (channel.rule != NoiseRule::kEstimated) continue;
    const auto joined = std::ranges::find_if(groups, [&](const std::vector<size_t>& group) {
      const Channel& other = *refs[group[0]].channel;
      return channel.shared && other.shared && channel.relative == other.relative &&
             (channel.relative || channel.dimension == other.dimension);
    });
    (joined == groups.end() ? groups.emplace_back() : *joined).push_back(c);
  }
  return groups;
}

}  // namespace matident
