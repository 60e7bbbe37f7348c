#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/base/archive.h"
#include "core/estimate/integral/integral_options.h"
#include "core/estimate/outcome.h"
#include "core/estimate/runs/experiment.h"
#include "core/optimize/search_space.h"

namespace matident {

// One experiment's part of the integral estimator: an iterate of its states and of its controls, which are
// the model's slack and the parameters' drift, and the Newton step from there. Parameters are given as in
// SearchSpace. All calls are collective.
class Smoother {
 public:
  struct Direction {
    double slope = 0;   // Of the merit.
    double square = 0;  // Of its length in standard deviations.
  };

  virtual ~Smoother() = default;

  // The first iterate. False if there is none.
  virtual bool Begin(const Vector& z) = 0;
  // Solves the linear problem for any step of the parameters. As BlockSolver::Eliminate.
  virtual Matrix Eliminate() = 0;
  virtual Direction Substitute(const Vector& step) = 0;
  // Gives each level its squares and its freedom.
  virtual void Weigh() = 0;

  // The cost, with a price on the gaps between the intervals.
  virtual double Merit() const = 0;
  // The merit at this step length along the direction, where the parameters are `z`.
  virtual std::optional<double> Try(const Vector& z, double step_length) = 0;
  virtual void Accept(double step_length) = 0;

  // Each of the next four may change the linear problem, and says whether it has. Refine improves a step
  // that lacks more than `square` of its squared length. RefineCovariance does so for unit steps of the
  // parameters along `directions`, from which the error bars come.
  virtual bool Refine(double /*square*/) { return false; }
  virtual bool RefineCovariance(const Matrix& /*directions*/) { return false; }
  // Renews a Jacobian that was kept from an earlier iterate.
  virtual bool RenewJacobian() = 0;
  // Suits the tolerances to a step of this squared length.
  virtual bool AdaptAccuracy(double square) = 0;

  // The iterate and all that leads on from it. It is read after Begin.
  virtual void Keep(Archive& archive);

  // The largest root mean square residual of any equation, over the size of its terms.
  double LargestResidual();
  // Returns the experiment's trajectory, and appends its channels to `channels`.
  Trajectory Finish(std::vector<ChannelOutcome>& channels);
  virtual double Cost() const = 0;
  Index samples() const { return std::ssize(channel_of_); }
  std::vector<Level>& levels() { return levels_; }  // Those of the channels come first.
  int runs() const { return runs_; }
  // For each parameter: the mean square of its drift, and of the error in that.
  const Matrix& drift_squares() const { return drift_squares_; }

 protected:
  // Entries that share a level. That of the parameters has no place in the model's slack.
  struct Control {
    Slack slack;
    Index first;  // Among the entries of all controls.
    size_t level;
    bool drifts = false;
    double gap = 0;  // Between the samples that its level is for.

    Index count() const { return std::ssize(slack.shape); }
  };
  // What Finish needs, with a column for each time.
  struct Histories {
    Matrix controls, offsets, offset_variances;
  };

  // The arguments must last.
  Smoother(Experiment& experiment, std::vector<LoadLabel> labels, const SearchSpace& space,
           const SmootherOptions& options);

  // Runs through the iterate once more, and fills in its states.
  virtual Histories Replay(Trajectory& trajectory) = 0;
  // Of a mechanism: the change of the controls in the Newton step for this step of the parameters.
  virtual Matrix ControlsAfter(const Vector& /*step*/) { return {}; }

  Index drifting() const { return options_.drift > 0 ? space_.size() : 0; }
  // Gives the controls their sizes, after a first run.
  void SizeControls(const Balance& peak);
  // The standard deviation of each entry in the stages that end at `times_`.
  void Spreads(Matrix& spreads) const;

  // Stores each residual, and the derivatives that `columns` names, or 0 for -1.
  Experiment::Visitor Collecting(Vector& residuals, RowMatrix* derivatives = nullptr,
                                 std::span<const Index> columns = {});
  // Turns the slopes of a cost in the residuals into seeds, as Experiment::Seed takes them.
  Experiment::Visitor Seeding(const Vector& slopes, std::vector<Matrix>& seeds);
  double MisfitCost(const Vector& residuals) const;
  // The weights with which least squares has the slope of the loss at `residuals`.
  Vector RowWeights(const Vector& residuals) const;
  double LargestChannelMean(const Vector& values) const;
  // `variances` are those of the weighted model's values.
  void WeighChannels(const Vector& residuals, const Vector& variances);

  Experiment& experiment_;
  WeakConstraints& constraints_;
  const SearchSpace& space_;
  const SmootherOptions& options_;
  std::vector<const Channel*> channels_;
  std::vector<Level> levels_;
  std::vector<Control> controls_;
  std::vector<int> entries_;  // Where each entry but the parameters' lies in the model's slack.
  Index slack_size_ = 0;
  std::vector<double> times_;  // Of the start, and of each stage's end.
  double sample_gap_ = HUGE_VAL;
  Vector z_;
  int runs_ = 0, jacobians_ = 0;

 private:
  void AddControl(const Slack& slack, double level, bool given);
  double SpreadOverLevel(const Control& control, Index stage) const;
  // Compares a sample, and returns the row of its first residual.
  Index Compare(size_t measure, size_t sample, const RowMatrix& selected);
  std::span<Residuals> ResidualsOf(size_t measure);
  double Standardized(const Vector& residuals, Index row) const {
    return residuals[row] / (levels_[channel_of_[row]].value * spread_[row]);
  }
  void AddTracks(const Histories& histories, Trajectory& trajectory);
  void DifferentiateResiduals(Trajectory& trajectory);

  std::vector<LoadLabel> labels_;
  std::vector<size_t> first_channels_;  // Of each measure.
  std::vector<std::vector<Index>>
      first_rows_;                           // Of each sample of each measure, in the order of the first run.
  std::vector<std::vector<size_t>> spikes_;  // The samples of each measure that get no weight.
  std::vector<uint32_t> channel_of_;
  std::vector<double> spread_;
  std::vector<Residuals> compared_;
  std::vector<Weight> channel_weights_;
  std::vector<ResidualReview> reviews_;  // Only during Finish.
  Matrix drift_squares_;
};

// For a small model: multiple shooting, with dense blocks over the states.
std::unique_ptr<Smoother> MakeShooting(Experiment& experiment, std::vector<LoadLabel> labels,
                                       const SearchSpace& space, const SmootherOptions& options);
// For a large one: tangent and adjoint sweeps.
std::unique_ptr<Smoother> MakeSweeps(Experiment& experiment, std::vector<LoadLabel> labels,
                                     const SearchSpace& space, const SmootherOptions& options);

}  // namespace matident
