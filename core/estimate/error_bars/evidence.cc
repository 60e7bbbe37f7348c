#include "core/estimate/error_bars/evidence.h"

#include <numeric>

#include "core/optimize/bounded_step.h"
#include "core/optimize/dense.h"

namespace matident {
namespace {

// The x within its limits for which [1; x]' form [1; x] is least.
Vector MinimizeForm(const Matrix& form, const Vector& lower, const Vector& upper) {
  // Products keep half the digits, so a weaker direction is rounding error.
  constexpr double kLeastEigenvalue = 1e-11;
  constexpr double kNoRadius = 1e100;  // Its square is still finite.
  const Index count = form.rows() - 1;
  const Vector lengths = form.diagonal().tail(count).cwiseSqrt();
  const Vector scales = (lengths.array() > 0).select(lengths.cwiseInverse(), 1);
  const Svd svd(scales.asDiagonal() * form.bottomRightCorner(count, count) * scales.asDiagonal());
  const Eigen::ArrayXd roots = (svd.values.array() > kLeastEigenvalue).select(svd.values.cwiseSqrt(), 0);
  const Eigen::ArrayXd pull = svd.v.transpose() * scales.cwiseProduct(form.col(0).tail(count));
  const Vector projected = (roots > 0).select(pull / roots, 0);
  return scales.cwiseProduct(BoundedStep(roots.matrix().asDiagonal() * svd.v.transpose(), projected,
                                         lower.cwiseQuotient(scales), upper.cwiseQuotient(scales),
                                         kNoRadius));
}

}  // namespace

Vector PriorPrecision(const Outcome& outcome) {
  return Vector::NullaryExpr(std::ssize(outcome.estimates), [&](Index k) {
    return std::pow(outcome.estimates[k].parameter->prior_std_dev.value_or(HUGE_VAL), -2);
  });
}

double LinearStep::Square() const { return std::accumulate(squares.begin(), squares.end(), 0.0); }

std::optional<Evidence> Evidence::Gather(Linearized& fit, std::span<const Linearized::OtherRun> effects,
                                         const Rewrite& rewrite) {
  const Index width = 1 + fit.size() + std::ssize(effects);
  const size_t channels = fit.weights().size();
  Evidence evidence{fit.size(), std::vector<Matrix>(channels, Matrix::Zero(width, width)),
                    std::vector<double>(channels), std::vector<double>(channels)};
  const auto add = [&](size_t c, const RowMatrix& rows, Index kept_rows) {
    if (rows.rows() == 1) {
      evidence.products[c].noalias() += rows.row(0).transpose() * rows.row(0);
    } else {
      evidence.products[c].noalias() += rows.transpose() * rows;
    }
    evidence.counts[c] += static_cast<double>(rows.rows());
    evidence.kept[c] += static_cast<double>(kept_rows);
  };
  std::vector<Residuals> changed;
  const bool solved = fit.Visit(effects, [&](const Linearized::Sample& sample) {
    size_t c = sample.first_channel;
    if (!rewrite) {
      for (const RowMatrix& rows : sample.weighted) add(c++, rows, rows.rows());
      return;
    }
    changed.assign(sample.residuals.begin(), sample.residuals.end());
    rewrite(sample, changed);
    for (const Residuals& own : changed) {
      const Vector weights = (fit.weights()[c].noise * own.spread).cwiseInverse();
      add(c++, weights.asDiagonal() * own.rows, (weights.array() > 0).count());
    }
  });
  const auto finite = [](const Matrix& matrix) { return matrix.allFinite(); };
  return solved && std::ranges::all_of(evidence.products, finite) ? std::optional(evidence) : std::nullopt;
}

LinearStep Evidence::Step(const Choice& choice, const StepLimits& limits) const {
  const Index first_effect = 1 + parameters;
  std::vector<Matrix> forms;  // Over [r, J, z].
  Matrix total = Matrix::Zero(first_effect + 1, first_effect + 1);
  for (size_t c = 0; c < products.size(); ++c) {
    Matrix columns = Matrix::Zero(products[c].rows(), first_effect + 1);
    columns.topLeftCorner(first_effect, first_effect).setIdentity();
    if (choice.alone) columns(0, 0) = 0;
    if (choice.added) columns(first_effect + *choice.added, 0) = 1;
    if (choice.free && (choice.channels.empty() || choice.channels[c]))
      columns(first_effect + *choice.free, first_effect) = 1;
    total += forms.emplace_back(columns.transpose() * products[c] * columns);
  }
  total.diagonal().segment(1, parameters) += limits.precision;

  Vector moved(first_effect + 1);
  moved << 1, MinimizeForm(total, (Vector(first_effect) << limits.lower, limits.least).finished(),
                           (Vector(first_effect) << limits.upper, limits.most).finished());
  LinearStep step{moved.segment(1, parameters), moved[first_effect]};
  for (size_t c = 0; c < forms.size(); ++c)
    step.squares.push_back(std::max(moved.dot(forms[c] * moved), 0.0) * counts[c] / std::max(kept[c], 1.0));
  return step;
}

double Evidence::MeanSquare(Index effect, size_t channel) const {
  return products[channel](1 + parameters + effect, 1 + parameters + effect) / counts[channel];
}

Matrix Evidence::Total() const {
  Matrix total = Matrix::Zero(products[0].rows(), products[0].cols());
  for (const Matrix& product : products) total += product;
  return total;
}

}  // namespace matident
