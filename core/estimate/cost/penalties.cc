#include "core/estimate/cost/penalties.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <utility>

namespace matident {

Penalties::Penalties(std::span<const Parameter> parameters, std::span<const int> free,
                     const PenaltyOptions& options)
    : parameters_(parameters), free_(free.begin(), free.end()), options_(options) {
  for (Index k = 0; k < std::ssize(free); ++k) {
    const std::shared_ptr<const NodalField>& field = parameters[free[k]].field;
    if (field && (terms_.empty() || terms_.back().field != field))
      terms_.push_back({field, k, std::ssize(field->mesh.nodes), Roughness(*field),
                        field->weight.value_or(options.first_weight)});
  }
}

Vector Penalties::Changes(const Term& term, const Vector& x) const {
  return Vector::NullaryExpr(
      term.count, [&](Index i) { return parameters_[free_[term.first + i]].ChangeTo(x[term.first + i]); });
}

Vector Penalties::Slopes(const Vector& x) const {
  return Vector::NullaryExpr(x.size(), [&](Index k) { return parameters_[free_[k]].SlopeAt(x[k]); });
}

double Penalties::Cost(const Vector& x) const {
  double cost = 0;
  for (const Term& term : terms_) cost += term.weight * term.roughness.Cost(Changes(term, x));
  return variance_ * cost;
}

Vector Penalties::Gradient(const Vector& x) const {
  Vector gradient = Vector::Zero(x.size());
  for (const Term& term : terms_)
    gradient.segment(term.first, term.count) =
        variance_ * term.weight * term.roughness.Gradient(Changes(term, x));
  return gradient.cwiseQuotient(Slopes(x));
}

FitBasis Penalties::Complete() const {
  FitBasis basis;
  for (const Term& term : terms_) basis.blocks.push_back({term.first, term.count});
  return basis;
}

FitBasis Penalties::SmoothestModes(const Vector& x, Index count) const {
  FitBasis basis;
  Index columns = scalars();
  for (const Term& term : terms_) {
    const Index wanted = term.field->mesh.dimension == 1 ? count : options_.modes_beyond_a_line * count;
    basis.blocks.push_back({columns, std::min(term.count, wanted)});
    columns += basis.blocks.back().count;
  }
  basis.columns.setZero(x.size(), columns);
  basis.columns.topLeftCorner(scalars(), scalars()).setIdentity();
  for (size_t f = 0; const Term& term : terms_) {
    const auto [first, modes] = basis.blocks[f++];
    basis.columns.block(term.first, first, term.count, modes) = term.roughness.Modes(Changes(term, x), modes);
  }
  basis.columns = Slopes(x).asDiagonal() * basis.columns;
  return basis;
}

std::vector<Matrix> Penalties::Rows(const Vector& x, const FitBasis& basis) const {
  const bool complete = basis.columns.size() == 0;
  std::vector<Matrix> all;
  for (const Term& term : terms_) {
    const auto [first, count] = basis.blocks[all.size()];
    const Vector inverse = Slopes(x).segment(term.first, term.count).cwiseInverse();
    const Matrix triangle = term.roughness.Triangle(
        Changes(term, x),
        complete ? Matrix(inverse.asDiagonal())
                 : Matrix(inverse.asDiagonal() * basis.columns.block(term.first, first, term.count, count)));
    // Its last row holds what these directions cannot change.
    Matrix& rows = all.emplace_back(Matrix::Zero(count, 1 + (complete ? x.size() : basis.columns.cols())));
    rows.middleCols(first, count) = triangle.topLeftCorner(count, count);
    rows.rightCols(1) = triangle.topRightCorner(count, 1);
  }
  return all;
}

bool Penalties::Renew(const Matrix& data, double variance, double next_variance, std::span<const Matrix> rows,
                      const FitBasis& basis) {
  // These keep the matrix definite where neither the data nor a penalty sees a direction.
  constexpr double kRelativeShift = 1e-13, kAbsoluteShift = 1e-300;
  if (dropped_ || terms_.empty()) return false;
  const Index count = data.cols() - 1;
  const Matrix seen = data.transpose() * data / variance;
  std::vector<Matrix> grams;
  std::vector<double> weights;
  for (size_t f = 0; f < terms_.size(); ++f) {
    grams.emplace_back(rows[f].transpose() * rows[f]);
    weights.push_back(terms_[f].weight);
  }
  // Each weight must be judged at its own minimum, so the iteration runs on the quadratic model. With the
  // penalty's rows L, and the Hessian H of the whole cost:
  //
  //     resolved = rank(L) - weight trace(H^-1 L'L),     next weight = resolved / |L x|^2
  bool moving = true;
  for (int iteration = 0; iteration < options_.max_iterations && std::exchange(moving, false); ++iteration) {
    Matrix whole = seen;
    for (size_t f = 0; f < terms_.size(); ++f) whole += weights[f] * grams[f];
    whole.diagonal() = whole.diagonal() * (1 + kRelativeShift) + Vector::Constant(count + 1, kAbsoluteShift);
    const Vector scales = whole.diagonal().head(count).cwiseSqrt().cwiseInverse();
    const Matrix inverse =
        scales.asDiagonal() *
        Matrix(scales.asDiagonal() * whole.topLeftCorner(count, count) * scales.asDiagonal())
            .ldlt()
            .solve(Matrix(scales.asDiagonal()));
    Vector moved = Vector::Ones(count + 1);
    moved.head(count) = -inverse * whole.col(count).head(count);
    for (size_t f = 0; f < terms_.size(); ++f) {
      const double resolved = static_cast<double>(basis.blocks[f].count - terms_[f].roughness.nullity()) -
                              weights[f] * inverse.cwiseProduct(grams[f].topLeftCorner(count, count)).sum();
      const double next =
          std::clamp(resolved / (rows[f] * moved).squaredNorm(), options_.least_weight, options_.most_weight);
      if (terms_[f].field->weight || !(resolved > options_.least_resolved)) continue;
      moving = moving || std::abs(next / weights[f] - 1) > options_.tolerance;
      weights[f] = next;
    }
  }
  bool changed = false;
  for (size_t f = 0; f < terms_.size(); ++f)
    changed = changed || std::abs(std::log(weights[f] * next_variance / (terms_[f].weight * variance_))) >
                             std::log(options_.least_factor);
  if (!changed) return false;
  for (size_t f = 0; f < terms_.size(); ++f) terms_[f].weight = weights[f];
  variance_ = next_variance;
  return true;
}

void Penalties::Drop() {
  dropped_ = true;
  for (Term& term : terms_) term.weight = term.field->weight.value_or(0);
}

}  // namespace matident
