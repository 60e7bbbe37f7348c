#include "core/optimize/bounded_step.h"

#include <vector>

#include "core/optimize/dense.h"

namespace matident {
namespace {

// The Levenberg-Marquardt step
//
//     d = -(J'J + damping I)^-1 J'r,
//
// with no damping if |d| <= radius, and otherwise with the damping at which |d| = radius.
Vector BallStep(const Matrix& jacobian, const Vector& residual, double radius) {
  const Svd svd(jacobian);
  const Eigen::ArrayXd values = svd.values.array();
  // A smaller singular value, over the largest, is rounding error.
  constexpr double kRankFloor = 1e-14;
  // Newton's method needs a few iterations, and the radius is only a rough guide anyway.
  constexpr int kMostIterations = 100;
  constexpr double kRadiusTolerance = 1e-6;
  const double floor = kRankFloor * values[0];
  const Eigen::ArrayXd descent = (values > floor).select(-values * (svd.u.transpose() * residual).array(), 0);
  if ((descent == 0).all() || !(radius > 0)) return Vector::Zero(jacobian.cols());
  double damping = 0;
  Vector step;
  // Newton's method on 1 / |step|, which rises to its root from below (Moré and Sorensen).
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const Eigen::ArrayXd curvature = values.max(floor).square() + damping;
    step = descent / curvature;
    if (step.norm() <= radius * (1 + kRadiusTolerance)) break;
    damping += (step.norm() / radius - 1) * step.squaredNorm() / (step.array().square() / curvature).sum();
  }
  return svd.v * step;
}

}  // namespace

Vector BoundedStep(const Matrix& jacobian, const Vector& residual, const Vector& lower, const Vector& upper,
                   double radius) {
  const Vector gradient = jacobian.transpose() * residual;
  std::vector<Index> free;
  for (Index i = 0; i < gradient.size(); ++i) {
    const bool held_at_lower = lower[i] >= 0 && gradient[i] > 0;
    const bool held_at_upper = upper[i] <= 0 && gradient[i] < 0;
    if (!held_at_lower && !held_at_upper) free.push_back(i);
  }

  // Head for the best step of the free variables, and freeze the first that meets its bound on the way.
  Vector step = Vector::Zero(gradient.size());
  while (!free.empty()) {
    Vector frozen = step;
    frozen(free).setZero();
    const Vector target = BallStep(jacobian(Eigen::all, free), residual + jacobian * frozen,
                                   std::sqrt(radius * radius - frozen.squaredNorm()));
    const Vector direction = target - step(free);
    double step_length = 1;
    Index blocked = -1;
    const auto bound_ahead = [&](Index k) { return direction[k] < 0 ? lower[free[k]] : upper[free[k]]; };
    for (Index k = 0; k < direction.size(); ++k) {
      const double room = direction[k] == 0 ? 1 : (bound_ahead(k) - step[free[k]]) / direction[k];
      if (room < step_length) {
        step_length = room;
        blocked = k;
      }
    }
    step(free) += step_length * direction;
    if (blocked < 0) break;
    step[free[blocked]] = bound_ahead(blocked);
    free.erase(free.begin() + blocked);
  }
  return step;
}

}  // namespace matident
