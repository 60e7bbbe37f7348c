#include "core/estimate/integral/swept_run.h"

#include <algorithm>
#include <utility>

#include "core/material/math/dual.h"

namespace matident {

SweptRun::SweptRun(Experiment& experiment, const SearchSpace& space)
    : experiment_(experiment),
      constraints_(experiment.weak_constraints()),
      space_(space),
      run_(experiment, 0) {}

SweptRun::~SweptRun() {
  experiment_.stepper().SetDisturbance(nullptr);
  constraints_.SetSlack(nullptr);
}

void SweptRun::Relax(std::vector<int> entries, Index slack_size, Matrix spreads) {
  entries_ = std::move(entries);
  spreads_ = std::move(spreads);
  spreads_.col(0).tail(drifting()).setZero();
  times_ = run_.times();
  later_.resize(spreads_.cols());
  for (Index k = 0; k < later_.size(); ++k)
    later_[k] = (times_.back() - times_[std::max<Index>(k - 1, 0)]) / (times_.back() - times_.front());
  slack_.value.setZero(slack_size);
  experiment_.stepper().SetDisturbance([this](double /*begin*/, double end) { return Enter(end); });
}

Matrix SweptRun::Offsets(const Eigen::Ref<const Vector>& controls) const {
  Matrix offsets = controls.reshaped(spreads_.rows(), spreads_.cols())
                       .bottomRows(drifting())
                       .cwiseProduct(spreads_.bottomRows(drifting()));
  offsets.col(0) -= offsets * later_.transpose();
  for (Index k = 1; k < offsets.cols(); ++k) offsets.col(k) += offsets.col(k - 1);
  return offsets;
}

Matrix SweptRun::OffsetVariances() const {
  const Matrix squares = spreads_.bottomRows(drifting()).cwiseAbs2();
  Matrix variances(squares.rows(), squares.cols());
  Vector sum = squares * later_.cwiseAbs2().transpose();
  for (Index k = 0; k < squares.cols(); ++k) variances.col(k) = sum += (1 - 2 * later_[k]) * squares.col(k);
  return variances;
}

void SweptRun::Prepare(const Vector& z, const Vector& controls, Index directions) {
  z_ = z;
  controls_ = &controls;
  stage_ = -1;
  mix_.setZero(space_.size(), directions);
  slack_.sensitivity.setZero(slack_.value.size(), PadToLanes(static_cast<int>(directions)));
  if (drifting() > 0) offsets_ = Offsets(controls);
}

bool SweptRun::Enter(double end) {
  const Index k = std::ranges::lower_bound(times_, end) - times_.begin(), first = k * spreads_.rows();
  // A body at rest may have no tangent.
  const bool disturbs = k > 0 || !spreads_.col(0).isZero(0);
  if (k == stage_) return disturbs;
  Gather();
  stage_ = k;
  if (entered_) entered_(k);
  for (Index j = 0; j < std::ssize(entries_); ++j) {
    slack_.value[entries_[j]] = spreads_(j, k) * (*controls_)[first + j];
    if (directions_ != nullptr)
      slack_.sensitivity.row(entries_[j]).head(mix_.cols()) = spreads_(j, k) * directions_->row(first + j);
  }
  constraints_.SetSlack(&slack_);
  if (drifting() == 0) return disturbs;
  const Vector z = z_ + offsets_.col(k), slopes = space_.Slopes(z);
  for (Index c = 0; c < mix_.cols(); ++c)
    mix_.col(c) = slopes.cwiseProduct(directions_ != nullptr ? Vector(offset_directions_[c].col(k))
                                                             : Vector::Unit(z.size(), c));
  experiment_.stepper().SetParameters(space_.AllValues(z), space_.free(), mix_);
  return disturbs;
}

bool SweptRun::Forward(const Vector& z, const Vector& controls, const Eigen::Ref<const Matrix>& directions,
                       const Experiment::Visitor& visit, const std::function<void(Index stage)>& entered) {
  Prepare(z, controls, directions.cols() > 0 ? directions.cols() : space_.size());
  directions_ = directions.cols() > 0 ? &directions : nullptr;
  entered_ = entered;
  if (directions_ == nullptr) mix_.diagonal() = space_.Slopes(z);
  offset_directions_.clear();
  for (Index c = 0; c < directions.cols() && drifting() > 0; ++c)
    offset_directions_.push_back(Offsets(directions.col(c)));
  run_.SetMix(&mix_);
  const bool solved = run_.Run(space_.AllValues(z), space_.free(), visit);
  directions_ = nullptr;
  entered_ = nullptr;
  return solved;
}

void SweptRun::Gather() {
  if (slopes_.size() == 0 || stage_ < 0) return;
  if (const Vector slopes = constraints_.TakeSlackSlopes(); slopes.size() > 0)
    slopes_.col(stage_).head(std::ssize(entries_)) += slopes(entries_);
  if (drifting() == 0) return;
  const Vector gradient = experiment_.model().Gradient()(space_.free());
  slopes_.col(stage_).tail(drifting()) +=
      (gradient - gradient_).cwiseProduct(space_.Slopes(z_ + offsets_.col(stage_)));
  gradient_ = gradient;
}

std::optional<Vector> SweptRun::Backward(const Vector& z, const Vector& controls,
                                         const Experiment::Visitor& visit, const std::vector<Matrix>& seeds) {
  // Of the states that are kept. With less, parts of the run are taken again, to the same gradient.
  constexpr double kBytes = 512e6;
  Prepare(z, controls, 0);
  if (!run_.Record(space_.AllValues(z), kBytes, visit)) return std::nullopt;
  slopes_.setZero(spreads_.rows(), spreads_.cols());
  gradient_.setZero(drifting());
  stage_ = -1;
  const bool solved = run_.Reverse(std::span(space_.free()).first(drifting()), seeds).has_value();
  Gather();
  Matrix slopes = std::exchange(slopes_, {});
  if (!solved) return std::nullopt;
  // The transpose of Offsets.
  auto walks = slopes.bottomRows(drifting());
  for (Index k = walks.cols() - 1; k > 0; --k) walks.col(k - 1) += walks.col(k);
  walks -= Vector(walks.col(0)) * later_;
  return slopes.cwiseProduct(spreads_).reshaped();
}

}  // namespace matident
