#include "core/optimize/bounded_step.h"

#include <vector>

#include "core/optimize/dense.h"

namespace matident {
namespace {

// Levenberg-Marquardt's step, with the damping that takes it to the radius if it would go beyond.
Vector BallStep(const Matrix& jacobian, const Vector& residual, double radius) {
  const Svd svd(jacobian);
  const Eigen::ArrayXd values = svd.values.array();
  const double floor = 1e-14 * values[0];
  const Eigen::ArrayXd pull = (values > floor).select(-values * (svd.u.transpose() * residual).array(), 0);
  if ((pull == 0).all() || !(radius > 0)) return Vector::Zero(jacobian.cols());
  double damping = 0;
  Vector step;
  // Newton's method on 1 / |step|, which rises to its root from below (Moré and Sorensen).
  for (int iteration = 0; iteration < 100; ++iteration) {
    const Eigen::ArrayXd curvature = values.max(floor).square() + damping;
    step = pull / curvature;
    if (step.norm() <= radius * (1 + 1e-6)) break;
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
    if (!(lower[i] >= 0 && gradient[i] > 0) && !(upper[i] <= 0 && gradient[i] < 0)) free.push_back(i);
  }

  // Head for the best step of the free variables, and freeze the first that meets its bound on the way.
  Vector step = Vector::Zero(gradient.size());
  while (!free.empty()) {
    Vector frozen = step;
    frozen(free).setZero();
    const Vector target = BallStep(jacobian(Eigen::all, free), residual + jacobian * frozen,
                                   std::sqrt(radius * radius - frozen.squaredNorm()));
    const Vector direction = target - step(free);
    double share = 1;
    Index blocked = -1;
    const auto bound_ahead = [&](Index k) { return direction[k] < 0 ? lower[free[k]] : upper[free[k]]; };
    for (Index k = 0; k < direction.size(); ++k) {
      const double room = direction[k] == 0 ? 1 : (bound_ahead(k) - step[free[k]]) / direction[k];
      if (room < share) {
        share = room;
        blocked = k;
      }
    }
    step(free) += share * direction;
    if (blocked < 0) break;
    step[free[blocked]] = bound_ahead(blocked);
    free.erase(free.begin() + blocked);
  }
  return step;
}

}  // namespace matident
