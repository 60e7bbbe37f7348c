#include "core/measure/rigid_motion.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

#include "core/measure/huber.h"

namespace matident {
namespace {

// D components, and M motions: D shifts, then the turns about the centroid.
template <int D, int M>
class RigidFit {
 public:
  RigidFit(std::span<const Point> deformed, std::span<const Weight> weights, std::span<Residuals> residuals)
      : count_(std::ssize(deformed)),
        arms_(count_, D),
        gaps_(count_, D),
        weights_(count_, D),
        residuals_(residuals) {
    for (Index i = 0; i < count_; ++i) {
      for (int c = 0; c < D; ++c) {
        arms_(i, c) = deformed[i][c];
        gaps_(i, c) = residuals[c].rows(i, 0);
        weights_(i, c) = 1 / (weights[c].noise * residuals[c].spread[i]);
      }
    }
    arms_.rowwise() -= arms_.colwise().mean().eval();
  }

  // Gauss-Newton, halving a step that does not lower the cost.
  void Minimize(double threshold, int max_iterations) {
    loss_ = {threshold};
    Normal current = Linearize(pose_);
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
      Motion step = -current.hessian.ldlt().solve(current.gradient);
      if (-step.dot(current.gradient) <= 1e-13 * (1 + current.cost)) return;
      loss_.outlier_fraction = current.outliers / static_cast<double>(D * count_);
      for (int halving = 0;; ++halving, step /= 2) {
        if (halving == 10) return;
        const Pose trial = Moved(step);
        if (const Normal next = Linearize(trial); next.cost <= current.cost) {
          pose_ = trial;
          current = next;
          break;
        }
      }
    }
  }

  // The derivatives lose their best fit by the motions.
  void Apply() {
    const Index parameters = residuals_[0].rows.cols() - 1;
    for (int k = 0; k < D * D; ++k) residuals_[0].turn[k / D][k % D] = pose_.rotation(k / D, k % D);
    Eigen::Matrix<double, M, M> hessian = Eigen::Matrix<double, M, M>::Zero();
    Eigen::Matrix<double, M, Eigen::Dynamic> coupling = Matrix::Zero(M, parameters);
    for (Index i = 0; i < count_; ++i) {
      const Space gap = Gap(pose_, i);
      const Modes modes = ModesAt(pose_, Arm(i));
      Modes weighted = modes;
      for (int c = 0; c < D; ++c) {
        weighted.col(c) *= weights_(i, c) * weights_(i, c) * loss_.Curvature(weights_(i, c) * gap[c]);
        residuals_[c].measured[i] += gaps_(i, c) - gap[c];
        residuals_[c].rows(i, 0) = gap[c];
      }
      hessian += weighted * modes.transpose();
      for (Index k = 0; k < parameters; ++k) {
        Space derivative;
        for (int c = 0; c < D; ++c) derivative[c] = residuals_[c].rows(i, 1 + k);
        derivative = pose_.rotation * derivative;
        for (int c = 0; c < D; ++c) residuals_[c].rows(i, 1 + k) = derivative[c];
        coupling.col(k) += weighted * derivative;
      }
    }
    const auto factor = hessian.ldlt();
    for (Index k = 0; k < parameters; ++k) coupling.col(k) = factor.solve(Motion(coupling.col(k)));
    for (Index i = 0; i < count_; ++i) {
      const Modes modes = ModesAt(pose_, Arm(i));
      for (int c = 0; c < D; ++c) {
        for (Index k = 0; k < parameters; ++k)
          residuals_[c].rows(i, 1 + k) -= modes.col(c).dot(coupling.col(k));
      }
    }
  }

 private:
  using Space = Eigen::Matrix<double, D, 1>;
  using Rotation = Eigen::Matrix<double, D, D>;
  using Motion = Eigen::Matrix<double, M, 1>;
  using Modes = Eigen::Matrix<double, M, D>;

  struct Pose {
    Rotation rotation = Rotation::Identity();
    Space shift = Space::Zero();
  };

  struct Normal {
    Eigen::Matrix<double, M, M> hessian = Eigen::Matrix<double, M, M>::Zero();
    Motion gradient = Motion::Zero();
    double cost = 0;
    double outliers = 0;
  };

  Space Arm(Index i) const { return arms_.row(i); }

  Space Gap(const Pose& pose, Index i) const {
    return gaps_.row(i).transpose() + (pose.rotation - Rotation::Identity()) * Arm(i) + pose.shift;
  }

  // How each motion moves a point.
  static Modes ModesAt(const Pose& pose, const Space& unturned_arm) {
    const Space arm = pose.rotation * unturned_arm;
    Modes modes;
    if constexpr (D == 2) {
      modes << 1, 0, 0, 1, -arm[1], arm[0];
    } else {
      modes << 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, -arm[2], arm[1], arm[2], 0, -arm[0], -arm[1], arm[0], 0;
    }
    return modes;
  }

  Pose Moved(const Motion& step) const {
    Rotation turn;
    if constexpr (D == 2) {
      turn = Eigen::Rotation2Dd(step[2]).toRotationMatrix();
    } else {
      const Space axis = step.template tail<3>();
      turn = Eigen::AngleAxisd(axis.norm(), axis.normalized()).toRotationMatrix();
    }
    return {turn * pose_.rotation, pose_.shift + step.template head<D>()};
  }

  // The modes are linear in a point's place q = (1, arm), so the sums over the points are moments of q.
  Normal Linearize(const Pose& pose) {
    using Place = Eigen::Matrix<double, D + 1, 1>;
    Normal normal;
    for (int c = 0; c < D; ++c) {
      const auto weights = weights_.col(c).array();
      gap_ = gaps_.col(c).array() + pose.shift[c];
      for (int k = 0; k < D; ++k) gap_ += (pose.rotation(c, k) - (c == k ? 1 : 0)) * arms_.col(k).array();
      gap_ *= weights;
      slopes_ = gap_.max(-loss_.threshold).min(loss_.threshold);
      normal.cost += (slopes_ * (gap_ - slopes_ / 2)).sum();
      curvatures_ = weights.square();
      for (Index i = 0; i < count_ && std::isfinite(loss_.threshold); ++i) {
        if (!loss_.Beyond(gap_[i])) continue;
        curvatures_[i] *= loss_.Curvature(gap_[i]);
        ++normal.outliers;
      }
      slopes_ *= weights;
      Place first;
      Eigen::Matrix<double, D + 1, D + 1> second;
      Eigen::Matrix<double, M, D + 1> modes;
      first[0] = slopes_.sum();
      second(0, 0) = curvatures_.sum();
      modes.col(0) = ModesAt(pose, Space::Zero()).col(c);
      for (int k = 0; k < D; ++k) {
        const auto arms = arms_.col(k).array();
        first[1 + k] = (slopes_ * arms).sum();
        second(0, 1 + k) = second(1 + k, 0) = (curvatures_ * arms).sum();
        for (int l = 0; l <= k; ++l)
          second(1 + l, 1 + k) = second(1 + k, 1 + l) = (curvatures_ * arms * arms_.col(l).array()).sum();
        modes.col(1 + k) = ModesAt(pose, Space::Unit(k)).col(c) - modes.col(0);
      }
      normal.gradient += modes * first;
      normal.hessian += modes * second * modes.transpose();
    }
    return normal;
  }

  Index count_;
  Eigen::Matrix<double, Eigen::Dynamic, D> arms_, gaps_, weights_;
  Eigen::ArrayXd gap_, slopes_, curvatures_;  // Of one component.
  std::span<Residuals> residuals_;
  Huber loss_;
  Pose pose_;
};

template <typename Fit>
void FitAndApply(Fit fit, double huber_threshold) {
  // A robust fit needs a start that is already close.
  const bool robust = std::isfinite(huber_threshold);
  fit.Minimize(HUGE_VAL, robust ? 2 : 50);
  if (robust) fit.Minimize(huber_threshold, 100);
  fit.Apply();
}

}  // namespace

void RemoveRigidMotion(std::span<const Point> deformed, std::span<const Weight> weights,
                       std::span<Residuals> residuals) {
  if (residuals.size() == 2) {
    FitAndApply(RigidFit<2, 3>(deformed, weights, residuals), weights[0].huber);
  } else {
    FitAndApply(RigidFit<3, 6>(deformed, weights, residuals), weights[0].huber);
  }
}

}  // namespace matident
