#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/measure/measure.h"
#include "core/model/model.h"
#include "core/model/weak_constraints.h"
#include "core/time/march.h"

namespace matident {

struct TimeOptions {
  double tolerance = 1e-3;
  double max_step = HUGE_VAL;
  Scheme scheme = Scheme::kSdirk;
  std::vector<std::array<double, 2>> windows;  // If there are any, only the samples within them count.
  bool preloaded = false;                      // The specimen has settled under its first loads.
};

// What a measure has selected of the outputs at one of its samples: the values, then their derivatives.
struct Observation {
  size_t measure, sample;
  RowMatrix selected;

  template <typename Archive>
  void Keep(Archive& archive) {
    archive(measure, sample, selected);
  }
};

// A model with its measures, and a way through time that shows each sample what the model gives for it.
// Start and March are collective, and fail if the model has no solution.
class Experiment {
 public:
  // Gets what a measure selected of the outputs, at the time of one of its samples.
  using Visitor = std::function<void(size_t measure, size_t sample, const RowMatrix& selected)>;
  using ResidualVisitor = std::function<void(size_t channel, double time, const Residuals& residuals)>;

  Experiment(std::string name, std::unique_ptr<Model> model, std::vector<std::unique_ptr<Measure>> measures,
             const TimeOptions& options);

  const std::string& name() const { return name_; }
  const std::vector<std::unique_ptr<Measure>>& measures() const { return measures_; }
  size_t channel_count() const { return residuals_.size(); }
  std::span<const Signal> loads() const { return model_->loads(); }
  // Where the last Start or March has ended. Collective.
  const RowMatrix& Outputs();
  Stepper& stepper() { return stepper_; }
  double effort() const { return model_->effort(); }
  Model& model() { return *model_; }
  // Throws std::logic_error if the model has none, since such a job must have been refused.
  WeakConstraints& weak_constraints();
  // For each measure, the first sample that has not been visited.
  std::vector<size_t>& next_samples() { return next_samples_; }

  // For one that a team of ranks has: `make` gives the same on all ranks, if that is ever asked for.
  void OfferSplit(std::function<Experiment()> make) { make_split_ = std::move(make); }
  bool splits() const { return make_split_ != nullptr; }
  // That other one, with the tolerances of this. Collective over all ranks.
  Experiment& Split();

  // Takes in the data that has arrived.
  void Update();
  // What the loads cover so far. Constant ones act from time 0.
  TimeSpan span() const;
  // Whether the way to a sample matters. If not, the model goes straight from frame to frame.
  bool follows_path() const { return follows_path_; }

  // For loads that are judged up to `time`.
  StepControl Control(double time = HUGE_VAL) const;
  std::vector<double> Plan(std::span<const double> landings, const StepControl& control) const;
  bool Start(double time, const Visitor& visit);
  std::optional<MarchReport> March(std::span<const double> times, const StepControl& control,
                                   const Visitor& visit);

  // Shows `visit` the samples of the step that was tried.
  void Observe(const Visitor& visit);
  // Its transpose, as Tape::Seed, for steps that go back from the last sample. `seeds` has a column for each
  // sample of each measure: the slopes of a cost in what was selected.
  void Seed(std::span<const Matrix> seeds, double begin, double end, std::array<Vector, 3>& adjoints);

  // Compares each sample, and shows its channels to `visit`. They count from `first_channel`, in `weights`
  // too. The arguments must outlive the visitor.
  Visitor Comparing(size_t first_channel, std::span<const Weight> weights, const ResidualVisitor& visit);
  // Its two halves. These `weights` begin with the experiment's own, and the `residuals` are the measure's.
  void CompareSample(size_t measure, size_t sample, const RowMatrix& selected,
                     std::span<const Weight> weights, std::span<Residuals> residuals) const;
  void ShowSample(size_t measure, size_t sample, size_t first_channel, std::span<const Residuals> residuals,
                  const ResidualVisitor& visit) const;

 private:
  void ReadOutputs(int node);

  std::string name_;
  std::unique_ptr<Model> model_;
  std::vector<std::unique_ptr<Measure>> measures_;
  TimeOptions options_;
  bool follows_path_;
  bool lands_on_samples_;  // Of sensors too, so that nothing is interpolated.
  Stepper stepper_;
  std::vector<size_t> next_samples_;
  std::vector<size_t> first_channels_;  // Of each measure.
  std::vector<Residuals> residuals_;
  RowMatrix outputs_, between_;
  std::vector<std::array<RowMatrix, 3>> selected_;  // What each measure selects at the three nodes of a step.
  std::vector<RowMatrix> tares_;                    // And at the start, if it counts from there.
  std::array<Vector, 3> output_slopes_;
  std::function<Experiment()> make_split_;
  std::unique_ptr<Experiment> split_;
};

// A channel with the measure and the experiment that it belongs to.
struct ChannelRef {
  const Experiment* experiment;
  const Measure* measure;
  const Channel* channel;
};

// Each channel of each measure of each experiment.
std::vector<ChannelRef> ChannelsOf(std::span<const Experiment> experiments);

// The positions of the channels that have one estimate of the noise between them.
std::vector<std::vector<size_t>> NoiseGroups(std::span<const ChannelRef> refs);

}  // namespace matident
