#include "core/estimate/adjoint/smoothing.h"

namespace matident {

std::function<Vector(const Vector&)> SmoothingOf(AdjointFit& fit, const Vector& x,
                                                 const Linearization& survey) {
  const Penalties& penalties = fit.penalties();
  const Matrix shapes = penalties.Slopes(x).cwiseInverse().asDiagonal() * fit.basis().columns;
  const Svd svd(survey.factor);
  // As in a trust region, damping keeps the first step within a change of about 1.
  const Eigen::ArrayXd pull = svd.values.cwiseProduct(svd.u.transpose() * survey.projected),
                       squares = svd.values.cwiseAbs2();
  double damping = 0.01 * survey.variance;
  while ((pull / (squares + damping)).matrix().norm() > 1) damping *= 2;
  const Matrix root = svd.v * (squares + damping).rsqrt().matrix().asDiagonal();

  struct Rest {
    Index first;
    Vector masses;
    Matrix shapes;
    std::function<Matrix(const Matrix&)> smooth;
  };
  std::vector<Rest> rests;
  const Vector curvatures = fit.AcceptedData().colwise().squaredNorm();
  for (size_t f = 0; const Penalties::Term& term : penalties.terms()) {
    const auto [first, count] = fit.basis().blocks[f++];
    if (count == term.count) continue;
    const double curvature = curvatures.segment(first, count).tail((count + 3) / 4).mean();
    rests.push_back({term.first, term.roughness.masses(), shapes.block(term.first, first, term.count, count),
                     term.roughness.Smoother(penalties.Changes(term, x), penalties.variance() * term.weight,
                                             curvature + damping)});
  }
  return [shapes, root, rests](const Vector& gradient) {
    Vector step = shapes * (root * (root.transpose() * (shapes.transpose() * gradient)));
    for (const Rest& rest : rests) {
      const Vector own = gradient.segment(rest.first, rest.masses.size());
      const Vector smooth =
          rest.smooth(own - rest.masses.cwiseProduct(rest.shapes * (rest.shapes.transpose() * own)));
      step.segment(rest.first, own.size()) +=
          smooth - rest.shapes * (rest.shapes.transpose() * rest.masses.cwiseProduct(smooth));
    }
    return step;
  };
}

}  // namespace matident
