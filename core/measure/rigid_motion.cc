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
        arms_(D, count_),
        gaps_(D, count_),
        weights_(D, count_),
        residuals_(residuals) {
    for (Index i = 0; i < count_; ++i) {
      for (int c = 0; c < D; ++c) {
        arms_(c, i) = deformed[i][c];
        gaps_(c, i) = residuals[c].rows(i, 0);
        weights_(c, i) = 1 / (weights[c].noise * residuals[c].spread[i]);
      }
    }
    arms_.colwise() -= Space(arms_.rowwise().mean());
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
      const Modes modes = ModesAt(pose_, i);
      Modes weighted = modes;
      for (int c = 0; c < D; ++c) {
        weighted.col(c) *= weights_(c, i) * weights_(c, i) * loss_.Curvature(weights_(c, i) * gap[c]);
        residuals_[c].measured[i] += gaps_(c, i) - gap[c];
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
      const Modes modes = ModesAt(pose_, i);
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

  Space Gap(const Pose& pose, Index i) const {
    return gaps_.col(i) + (pose.rotation - Rotation::Identity()) * arms_.col(i) + pose.shift;
  }

  // How each motion moves point i.
  Modes ModesAt(const Pose& pose, Index i) const {
    const Space arm = pose.rotation * arms_.col(i);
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

  Normal Linearize(const Pose& pose) const {
    Normal normal;
    for (Index i = 0; i < count_; ++i) {
      const Space gap = Gap(pose, i);
      const Modes modes = ModesAt(pose, i);
      for (int c = 0; c < D; ++c) {
        const double residual = weights_(c, i) * gap[c];
        const Motion row = weights_(c, i) * modes.col(c);
        normal.hessian += loss_.Curvature(residual) * row * row.transpose();
        normal.gradient += loss_.Slope(residual) * row;
        normal.cost += loss_.Cost(residual);
        normal.outliers += loss_.Beyond(residual) ? 1 : 0;
      }
    }
    return normal;
  }

  Index count_;
  Eigen::Matrix<double, D, Eigen::Dynamic> arms_, gaps_, weights_;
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
