#include "core/estimate/adjoint/preconditioner.h"

namespace matident {

std::function<Vector(const Vector&)> MakePreconditioner(AdjointFit& fit, const Vector& x,
                                                        const Linearization& model,
                                                        const PreconditionerOptions& options) {
  const Penalties& penalties = fit.penalties();
  const Matrix modes = penalties.Slopes(x).cwiseInverse().asDiagonal() * fit.basis().columns;
  const Svd svd(model.factor);
  // As in a trust region, damping keeps the first step within a change of about 1.
  const Eigen::ArrayXd modal_gradient = svd.values.cwiseProduct(svd.u.transpose() * model.projected),
                       squares = svd.values.cwiseAbs2();
  double damping = options.least_damping * model.variance;
  while ((modal_gradient / (squares + damping)).matrix().norm() > 1) damping *= 2;
  const Matrix root = svd.v * (squares + damping).rsqrt().matrix().asDiagonal();

  // What lies beyond the modes of one field.
  struct Rest {
    Index first;
    Vector masses;
    Matrix modes;
    std::function<Matrix(const Matrix&)> solve;
  };
  std::vector<Rest> rests;
  const Vector curvatures = fit.AcceptedData().colwise().squaredNorm();
  for (size_t f = 0; const Penalties::Term& term : penalties.terms()) {
    const auto [first, count] = fit.basis().blocks[f++];
    if (count == term.count) continue;
    const Index roughest = (count + options.roughest_one_in - 1) / options.roughest_one_in;
    const double curvature = curvatures.segment(first, count).tail(roughest).mean();
    rests.push_back({term.first, term.roughness.masses(), modes.block(term.first, first, term.count, count),
                     term.roughness.ShiftedInverse(penalties.Changes(term, x),
                                                   penalties.variance() * term.weight, curvature + damping)});
  }
  return [modes, root, rests](const Vector& gradient) {
    Vector step = modes * (root * (root.transpose() * (modes.transpose() * gradient)));
    for (const Rest& rest : rests) {
      const Vector own = gradient.segment(rest.first, rest.masses.size());
      const Vector solved =
          rest.solve(own - rest.masses.cwiseProduct(rest.modes * (rest.modes.transpose() * own)));
      step.segment(rest.first, own.size()) +=
          solved - rest.modes * (rest.modes.transpose() * rest.masses.cwiseProduct(solved));
    }
    return step;
  };
}

}  // namespace matident
