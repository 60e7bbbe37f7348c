#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/estimate/runs/whole_run.h"
#include "core/optimize/search_space.h"

namespace matident {

// An experiment's runs under controls, with their tangent and adjoint sweeps. The controls are one vector,
// over their spreads: for each stage the entries of the model's slack, then the increments of the parameters
// that drift. All calls are collective.
class SweptRun {
 public:
  // The arguments must last.
  SweptRun(Experiment& experiment, const SearchSpace& space);
  ~SweptRun();
  SweptRun(const SweptRun&) = delete;
  SweptRun& operator=(const SweptRun&) = delete;

  WholeRun& whole() { return run_; }
  // Until this call there are no controls. The stages are the steps of the last run, after the start.
  // `entries` say where each lies in the model's slack.
  void Relax(std::vector<int> entries, Index slack_size, Matrix spreads);
  const Matrix& spreads() const { return spreads_; }

  // The sensitivities are those along the columns of `directions`, or in the parameters if there are none.
  // `entered` sees each stage before it is tried.
  bool Forward(const Vector& z, const Vector& controls, const Eigen::Ref<const Matrix>& directions,
               const Experiment::Visitor& visit, const std::function<void(Index stage)>& entered = {});
  // The slopes in the controls of the cost whose `seeds` are filled by `visit`.
  std::optional<Vector> Backward(const Vector& z, const Vector& controls, const Experiment::Visitor& visit,
                                 const std::vector<Matrix>& seeds);

  // Of the parameters from their mean, with a column for each stage.
  Matrix Offsets(const Eigen::Ref<const Vector>& controls) const;
  // Their variance under controls of unit noise.
  Matrix OffsetVariances() const;

 private:
  Index drifting() const { return spreads_.rows() - std::ssize(entries_); }
  void Prepare(const Vector& z, const Vector& controls, Index directions);
  bool Enter(double end);
  // Books the slopes of what was transposed since the last call.
  void Gather();

  Experiment& experiment_;
  WeakConstraints& constraints_;
  const SearchSpace& space_;
  WholeRun run_;
  std::vector<int> entries_;
  std::vector<double> times_;
  Eigen::RowVectorXd later_;  // The fraction of the time that lies in and after each stage.
  Matrix spreads_;

  // Of the sweep at hand.
  Vector z_;
  const Vector* controls_ = nullptr;
  const Eigen::Ref<const Matrix>* directions_ = nullptr;
  std::function<void(Index)> entered_;
  Matrix offsets_, mix_;
  std::vector<Matrix> offset_directions_;
  State slack_;
  Index stage_ = -1;
  Matrix slopes_;  // Empty unless the sweep goes backward.
  Vector gradient_;
};

}  // namespace matident
