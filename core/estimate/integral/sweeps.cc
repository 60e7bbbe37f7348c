#include <algorithm>
#include <numbers>
#include <numeric>

#include "core/base/normal_noise.h"
#include "core/estimate/integral/smoother.h"
#include "core/estimate/integral/swept_run.h"
#include "core/optimize/dense.h"

namespace matident {
namespace {

// For a model whose states are too many for dense blocks, and whose modes all decay, so that one interval is
// stable. The Newton step is sought in a subspace of the controls. Adjoint sweeps give the exact gradient,
// and what of it lies outside widens the subspace. Tangent sweeps give the Jacobian within it, which is kept
// from iterate to iterate. Until the parameters have nearly settled, the equations are held exactly.
class Sweeps final : public Smoother {
 public:
  Sweeps(Experiment& experiment, std::vector<LoadLabel> labels, const SearchSpace& space,
         const SmootherOptions& options)
      : Smoother(experiment, std::move(labels), space, options),
        sweeps_(options.sweeps),
        run_(experiment, space) {}

  bool Begin(const Vector& z) override {
    z_ = z;
    if (!Evaluate(z_, now_)) return false;
    responses_.resize(samples(), 0);
    return true;
  }

  Matrix Eliminate() override {
    const Index m = basis_.cols(), p = space_.size();
    weights_ = RowWeights(now_.residuals);
    RowReducer rows(m + p + 1);
    for (Index i = 0; i < samples(); ++i) {
      Matrix::RowXpr row = rows.NextRow();
      row << responses_.row(i), now_.derivatives.row(i), now_.residuals[i];
      row *= weights_[i];
    }
    control_gradient_ = basis_.transpose() * now_.controls + correction_;
    for (Index j = 0; j < m; ++j) {
      Matrix::RowXpr row = rows.NextRow();
      row = Eigen::RowVectorXd::Unit(m + p + 1, j);
      row[m + p] = control_gradient_[j];
    }
    triangle_ = rows.Triangle();
    return triangle_.bottomRightCorner(p + 1, p + 1);
  }

  Direction Substitute(const Vector& step) override {
    step_ = Coordinates(step, 1);
    change_ = responses_ * step_ + now_.derivatives * step;
    const Vector weighted = weights_.cwiseProduct(change_);
    return {weighted.dot(weights_.cwiseProduct(now_.residuals)) + control_gradient_.dot(step_),
            weighted.squaredNorm() + step_.squaredNorm() + missing_};
  }

  void Weigh() override {
    WeighChannels(now_.residuals, Vector::Zero(samples()));
    for (const Control& control : controls_) {
      if (relaxed_)
        levels_[control.level].squares =
            ByStage(now_.controls).middleRows(control.first, control.count()).squaredNorm();
    }
  }

  double Cost() const override { return CostOf(now_); }
  double Merit() const override { return CostOf(now_); }

  std::optional<double> Try(const Vector& z, double step_length) override {
    trial_z_ = z;
    trial_.controls = now_.controls + step_length * (basis_ * step_);
    return Evaluate(z, trial_) ? std::optional(CostOf(trial_)) : std::nullopt;
  }

  void Accept(double step_length) override {
    travelled_ += (trial_z_ - z_).lpNorm<Eigen::Infinity>();
    if (relaxed_ && drifting() > 0)
      travelled_ += run_.Offsets(trial_.controls - now_.controls).lpNorm<Eigen::Infinity>();
    std::swap(now_, trial_);
    z_ = trial_z_;
    if (!relaxed_ && run_.whole().ReviseSteps() && Evaluate(z_, trial_)) std::swap(now_, trial_);
    correction_.setZero();
    extensions_ = sweeps_.extensions;
    if ((step_length < 1 || travelled_ > sweeps_.stale_travel) && RenewJacobian()) extensions_ = 1;
  }

  bool Refine(double square) override {
    if (!relaxed_ || extensions_ == 0) return false;
    --extensions_;
    std::optional<Vector> gradient = Transposed(now_.residuals + change_);
    if (!gradient) return false;
    *gradient += now_.controls + basis_ * step_;
    // Within the subspace it would be 0, were the kept Jacobian exact.
    correction_ += basis_.transpose() * *gradient;
    Orthogonalize(*gradient);
    missing_ = gradient->squaredNorm();
    if (missing_ <= square) extensions_ = 0;
    if (missing_ > square) ExtendBasis(*gradient);
    return true;
  }

  bool RefineCovariance(const Matrix& directions) override {
    Matrix lacking(now_.controls.size(), 0);
    for (Index k = 0; k < directions.cols() && relaxed_; ++k) {
      const Vector coordinates = Coordinates(directions.col(k), 0);
      std::optional<Vector> gradient =
          Transposed(responses_ * coordinates + now_.derivatives * directions.col(k));
      if (!gradient) continue;
      Orthogonalize(*gradient);
      if (gradient->squaredNorm() < sweeps_.negligible_information) continue;
      lacking.conservativeResize(Eigen::NoChange, lacking.cols() + 1);
      lacking.rightCols(1) = *gradient;
    }
    return ExtendBasis(lacking);
  }

  bool RenewJacobian() override {
    if (basis_.cols() == 0 || travelled_ < sweeps_.least_travel) return false;
    travelled_ = 0;
    correction_.setZero();
    extensions_ = std::max(extensions_, 1);
    ++jacobians_;
    return Tangent(basis_, responses_);
  }

  bool AdaptAccuracy(double square) override {
    if (relaxed_ || square > sweeps_.relax_below) return false;
    relaxed_ = true;
    FixNoise();
    times_ = run_.whole().times();
    SizeControls(now_.peak);
    CalibrateLevels();
    if (Evaluate(z_, trial_ = now_)) std::swap(now_, trial_);
    basis_.resize(now_.controls.size(), 0);
    ExtendBasis(SlowDriftModes());
    travelled_ = 0;
    extensions_ = 1;
    ++jacobians_;
    return true;
  }

  void Keep(Archive& archive) override {
    Smoother::Keep(archive);
    archive(run_.whole(), relaxed_);
    if (archive.reads() && relaxed_) Relax();
    archive(now_.controls, now_.residuals, now_.derivatives, now_.peak.force, now_.peak.strain, basis_,
            responses_, travelled_, correction_, missing_, extensions_);
  }

 private:
  struct Iterate {
    Vector controls, residuals;
    RowMatrix derivatives;  // In the parameters.
    Balance peak;
  };

  double CostOf(const Iterate& iterate) const {
    return MisfitCost(iterate.residuals) + iterate.controls.squaredNorm() / 2;
  }
  Eigen::Map<const Matrix> ByStage(const Vector& controls) const {
    return {controls.data(), run_.spreads().rows(), run_.spreads().cols()};
  }

  // The best controls for a step of the parameters. The residuals count with the weight 1, or 0 for the
  // response to the step alone.
  Vector Coordinates(const Vector& step, double residual_weight) const {
    const Index m = basis_.cols();
    return -triangle_.topLeftCorner(m, m).triangularView<Eigen::Upper>().solve(
        triangle_.block(0, m, m, step.size()) * step + residual_weight * triangle_.topRightCorner(m, 1));
  }

  // Functions of the coordinates, as functions of unit noise.
  Matrix Whitened(const Matrix& rows) const {
    return triangle_.topLeftCorner(basis_.cols(), basis_.cols())
        .triangularView<Eigen::Upper>()
        .solve<Eigen::OnTheRight>(rows);
  }

  bool Sweep(const Vector& z, const Eigen::Ref<const Matrix>& directions, Iterate& iterate) {
    ++runs_;
    std::vector<Index> columns(directions.cols() > 0 ? directions.cols() : space_.size());
    std::iota(columns.begin(), columns.end(), 0);
    iterate.residuals.resize(samples());
    iterate.derivatives.resize(samples(), std::ssize(columns));
    if (!run_.Forward(z, iterate.controls, directions,
                      Collecting(iterate.residuals, &iterate.derivatives, columns)))
      return false;
    iterate.peak = experiment_.stepper().position().peak;
    iterate.residuals.conservativeResize(samples());
    iterate.derivatives.conservativeResize(samples(), Eigen::NoChange);
    return iterate.derivatives.allFinite();
  }

  bool Evaluate(const Vector& z, Iterate& iterate) {
    experiment_.stepper().SetTolerances(relaxed_ ? sweeps_.relaxed_solves : sweeps_.exact_solves);
    const bool solved = Sweep(z, Matrix(), iterate);
    experiment_.stepper().SetTolerances(sweeps_.sweep_solves);
    return solved;
  }

  bool Tangent(const Eigen::Ref<const Matrix>& directions, Matrix& responses) {
    Iterate swept{now_.controls};
    if (!Sweep(z_, directions, swept)) return false;
    responses = swept.derivatives;
    return true;
  }

  // The slopes in the controls of half the weighted squares, where these are the residuals.
  std::optional<Vector> Transposed(const Vector& residuals) {
    ++runs_;
    const Vector slopes = weights_.cwiseAbs2().cwiseProduct(residuals);
    std::vector<Matrix> seeds;
    return run_.Backward(z_, now_.controls, Seeding(slopes, seeds), seeds);
  }

  void Orthogonalize(Vector& direction) const {
    for (int pass = 0; pass < 2; ++pass) direction -= basis_ * (basis_.transpose() * direction);
  }

  bool ExtendBasis(const Matrix& directions) {
    if (directions.cols() == 0) return false;
    // The first directions are the ones that the measures see best.
    const Index before = basis_.cols() + directions.cols() > sweeps_.max_directions
                             ? std::min(basis_.cols(), sweeps_.max_directions / 2)
                             : basis_.cols();
    basis_.conservativeResize(Eigen::NoChange, before);
    for (const auto& given : directions.colwise()) {
      Vector direction = given.normalized();
      Orthogonalize(direction);
      // Less than this is what rounding leaves of a direction that the basis already has.
      constexpr double kLeastNew = 1e-6;
      if (direction.norm() < kLeastNew) continue;
      basis_.conservativeResize(Eigen::NoChange, basis_.cols() + 1);
      basis_.rightCols(1) = direction.normalized();
    }
    Matrix added(samples(), 0);
    if (basis_.cols() > before) Tangent(basis_.rightCols(basis_.cols() - before), added);
    basis_.conservativeResize(Eigen::NoChange, before + added.cols());
    responses_.conservativeResize(Eigen::NoChange, basis_.cols());
    responses_.rightCols(added.cols()) = added;
    correction_.conservativeResizeLike(Vector::Zero(basis_.cols()));
    return added.cols() > 0;
  }

  // The subspace does not tell how much of the noise the equations take up, so it is not estimated any
  // further. Where the job allows for an error of the model, the misfit so far says nothing of it.
  void FixNoise() {
    const bool allows_error =
        drifting() > 0 || !options_.equation_noise.empty() || !options_.initial_noise.empty();
    for (size_t c = 0; c < channels_.size(); ++c) {
      Level& level = levels_[c];
      const double white = channels_[c]->white_noise;
      if (level.estimated())
        level.Fix(allows_error && white > level.least ? std::min(white, level.value) : level.value);
    }
    weights_ = RowWeights(now_.residuals);
  }

  void Relax() {
    Matrix spreads;
    Spreads(spreads);
    now_.controls.setZero(spreads.size());
    run_.Relax(entries_, slack_size_, std::move(spreads));
  }

  // Gives a level to each equation that has none, as SweepOptions::calibrated_response describes it.
  void CalibrateLevels() {
    const Index probes_each = sweeps_.calibration_probes;
    std::vector<const Control*> uncalibrated;
    for (const Control& control : controls_) {
      if (!levels_[control.level].estimated()) continue;
      uncalibrated.push_back(&control);
      levels_[control.level].Fix(control.slack.size);
    }
    Relax();
    if (uncalibrated.empty()) return;
    NormalNoise noise(0);
    Matrix probes = Matrix::Zero(now_.controls.size(), probes_each * std::ssize(uncalibrated));
    for (Index c = 0; c < probes.cols(); ++c) {
      const Control& control = *uncalibrated[c / probes_each];
      for (Index first = control.first; first < probes.rows(); first += run_.spreads().rows()) {
        for (Index i = first; i < first + control.count(); ++i) probes(i, c) = noise();
      }
    }
    Matrix responses = Matrix::Zero(samples(), probes.cols());
    Tangent(probes, responses);
    for (Index g = 0; g < std::ssize(uncalibrated); ++g) {
      const double response = std::sqrt(
          LargestChannelMean((weights_.asDiagonal() * responses.middleCols(g * probes_each, probes_each))
                                 .rowwise()
                                 .squaredNorm()) /
          static_cast<double>(probes_each));
      Level& level = levels_[uncalibrated[g]->level];
      level.Fix(level.value * (response > 0 ? std::min(sweeps_.calibrated_response / response,
                                                       sweeps_.most_calibrated_residual)
                                            : 0));
    }
    Relax();
  }

  // The slowest modes of each parameter's random walk, which the gradient would take long to find.
  Matrix SlowDriftModes() const {
    Matrix walks = Matrix::Zero(now_.controls.size(), sweeps_.drift_modes * drifting());
    for (Index c = 0; c < walks.cols(); ++c) {
      const Index mode = 1 + c / drifting();
      for (Index k = 1; k < std::ssize(times_); ++k) {
        const double time_fraction =
            ((times_[k] + times_[k - 1]) / 2 - times_[0]) / (times_.back() - times_[0]);
        walks(k * run_.spreads().rows() + std::ssize(entries_) + c % drifting(), c) =
            std::sqrt(times_[k] - times_[k - 1]) *
            std::sin(std::numbers::pi * static_cast<double>(mode) * time_fraction);
      }
    }
    return walks;
  }

  Histories Replay(Trajectory& trajectory) override {
    if (!relaxed_) {
      AdaptAccuracy(0);
      Eliminate();
    }
    trajectory.times = times_;
    trajectory.steps = times_.size() - 1;
    Histories histories{ByStage(now_.controls).cwiseProduct(run_.spreads()), run_.Offsets(now_.controls),
                        run_.OffsetVariances()};
    for (Index j = 0; j < drifting(); ++j) {
      Matrix offsets(times_.size(), basis_.cols());
      for (Index c = 0; c < basis_.cols(); ++c) offsets.col(c) = run_.Offsets(basis_.col(c)).row(j);
      histories.offset_variances.row(j) +=
          (Whitened(offsets).rowwise().squaredNorm() - offsets.rowwise().squaredNorm()).transpose();
    }
    histories.offset_variances = histories.offset_variances.cwiseMax(0);

    std::vector<const Measure*> sensors;
    for (const auto& measure : experiment_.measures()) {
      if (measure->is_field()) continue;
      sensors.push_back(measure.get());
      trajectory.tracks.push_back(
          {Trajectory::Kind::kState, measure->channels()[0].name, measure->channels()[0].dimension});
    }
    const auto take = [&](Index stage) {
      const RowMatrix& outputs = experiment_.Outputs();
      RowMatrix selected;
      for (size_t i = 0; i < sensors.size(); ++i) {
        sensors[i]->Select(outputs, selected);
        trajectory.tracks[i].values.push_back(selected(0, 0));
      }
      if (static_cast<size_t>(stage) * sweeps_.snapshots <
          (trajectory.snapshots.size() + 1) * trajectory.steps)
        return;
      Vector slack = Vector::Zero(slack_size_);
      slack(entries_) = histories.controls.col(stage).head(std::ssize(entries_));
      trajectory.snapshots.push_back(
          {times_[stage], outputs.col(0), slack.tail(slack_size_ - std::ssize(experiment_.loads()))});
    };
    Vector residuals;
    experiment_.stepper().SetTolerances({.sensitivity = 1});  // No sensitivity is read.
    run_.Forward(z_, now_.controls, Matrix(), Collecting(residuals), [&](Index stage) {
      if (stage > 0) take(stage - 1);
    });
    take(std::ssize(times_) - 1);
    return histories;
  }

  const SweepOptions& sweeps_;
  SweptRun run_;
  bool relaxed_ = false;  // The equations may carry residuals.
  Iterate now_, trial_;
  Vector trial_z_;
  Matrix basis_, responses_;  // Orthonormal controls, and the residuals' derivatives along them.
  double travelled_ = 0;      // By the parameters, since the responses were computed.
  Vector correction_,
      control_gradient_;  // The second is the gradient in the coordinates, less what the responses give.
  double missing_ = 0;    // At least what the subspace lacks of the squared step.
  int extensions_ = 0;    // The number that this iterate has left.
  Vector weights_, step_, change_;
  Matrix triangle_;
};

}  // namespace

std::unique_ptr<Smoother> MakeSweeps(Experiment& experiment, std::vector<LoadLabel> labels,
                                     const SearchSpace& space, const SmootherOptions& options) {
  return std::make_unique<Sweeps>(experiment, std::move(labels), space, options);
}

}  // namespace matident
