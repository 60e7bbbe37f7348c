#include "core/estimate/cost/roughness.h"

#include <Eigen/SparseCholesky>

#include "core/base/normal_noise.h"
#include "core/optimize/dense.h"

namespace matident {
namespace {

// Total variation is rounded off below this gradient, which is a change by a tenth across the whole mesh.
constexpr double kLeastGradient = 0.1;

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

// The gradients of a cell's functions at one position.
struct GradientSample {
  Element cell;
  Point position;
  double volume;
  std::array<Point, kMaxNodes> gradients;

  GradientSample(const Mesh& mesh, int index, const Point& reference, double weight, double extent)
      : cell(mesh.cells[index]),
        position((1 / extent) * mesh.Position(cell, reference)),
        gradients(cell.shape->Gradients(reference)) {
    const Jacobian jacobian(mesh.nodes, cell, mesh.dimension, gradients);
    const std::array<Point, 3> inverse = jacobian.Inverse();
    volume = weight * std::abs(jacobian.determinant);
    for (Point& g : std::span(gradients).first(cell.nodes.size()))
      g = extent * (g[0] * inverse[0] + g[1] * inverse[1] + g[2] * inverse[2]);
  }
};

}  // namespace

// A row for each component of a gradient, or of a difference of two, times the root of its fraction of the
// mesh.
struct Roughness::Operator {
  SparseRows rows;
};

Roughness::Roughness(const NodalField& field)
    : operator_(std::make_unique<Operator>()),
      masses_(Vector::Zero(std::ssize(field.mesh.nodes))),
      dimension_(field.mesh.dimension),
      nullity_(field.penalty == Penalty::kCurvature ? 1 + dimension_ : 1),
      variation_(field.penalty == Penalty::kTotalVariation) {
  const Mesh& mesh = field.mesh;
  const double extent = mesh.Bounds().Diagonal();
  std::vector<Eigen::Triplet<double>> entries;
  std::vector<double> volumes;
  const auto add = [&](const GradientSample& sample, double factor) {
    for (int axis = 0; axis < dimension_; ++axis) {
      for (size_t a = 0; a < sample.cell.nodes.size(); ++a)
        entries.emplace_back((std::ssize(volumes) - 1) * dimension_ + axis, sample.cell.nodes[a],
                             factor * sample.gradients[a][axis]);
    }
  };
  const auto add_difference = [&](const GradientSample& a, const GradientSample& b, double volume) {
    const double distance = Length(a.position - b.position);
    // A quadrature point may be the centre itself.
    constexpr double kSamePoint = 1e-12;
    if (distance < kSamePoint) return;
    volumes.push_back(volume);
    add(a, std::sqrt(volume) / distance);
    add(b, -std::sqrt(volume) / distance);
  };

  std::vector<GradientSample> centers;
  for (int c = 0; c < mesh.cells.size(); ++c) {
    const Shape& shape = *mesh.cells[c].shape;
    GradientSample& center = centers.emplace_back(mesh, c, shape.center(), 0, extent);
    for (const auto& [reference, weight] : shape.quadrature()) {
      const GradientSample sample(mesh, c, reference, weight, extent);
      center.volume += sample.volume;
      if (field.penalty == Penalty::kCurvature) {
        add_difference(sample, center, sample.volume);
      } else {
        volumes.push_back(sample.volume);
        add(sample, std::sqrt(sample.volume));
      }
    }
    for (const int node : center.cell.nodes) masses_[node] += center.volume / shape.size();
  }
  if (field.penalty == Penalty::kCurvature) {
    for (size_t c = 0; const std::vector<int>& neighbors : CellNeighbors(mesh)) {
      for (const int other : neighbors) {
        if (other > static_cast<int>(c))
          add_difference(centers[c], centers[other], (centers[c].volume + centers[other].volume) / 2);
      }
      ++c;
    }
  }
  const double total = masses_.sum();
  masses_ /= total;
  volumes_ = Eigen::Map<Vector>(volumes.data(), std::ssize(volumes)) / total;
  operator_->rows.resize(volumes_.size() * dimension_, masses_.size());
  operator_->rows.setFromTriplets(entries.begin(), entries.end());
  operator_->rows /= std::sqrt(total);
}

Roughness::Roughness(Roughness&&) noexcept = default;
Roughness::~Roughness() = default;

Vector Roughness::Scales(const Vector& q) const {
  if (!variation_) return Vector::Ones(operator_->rows.rows());
  const Vector values = operator_->rows * q;
  const Eigen::ArrayXd squares =
      values.reshaped(dimension_, volumes_.size()).colwise().squaredNorm().transpose().array() /
      volumes_.array();
  return Vector((squares + kLeastGradient * kLeastGradient).rsqrt().sqrt())
      .transpose()
      .replicate(dimension_, 1)
      .reshaped();
}

double Roughness::Cost(const Vector& q) const {
  if (!variation_) return (operator_->rows * q).squaredNorm() / 2;
  return volumes_.dot(Vector(
      Scales(q)(Eigen::seqN(0, volumes_.size(), dimension_)).array().square().inverse() - kLeastGradient));
}

Vector Roughness::Gradient(const Vector& q) const {
  return operator_->rows.transpose() * Scales(q).cwiseAbs2().cwiseProduct(operator_->rows * q);
}

Matrix Roughness::Triangle(const Vector& q, const Matrix& columns) const {
  RowMatrix both(columns.rows(), columns.cols() + 1);
  both << columns, q;
  const Vector scales = Scales(q);
  RowReducer reducer(both.cols());
  for (Index row = 0; row < scales.size(); ++row)
    reducer.NextRow() = scales[row] * (operator_->rows.row(row) * both);
  return reducer.Triangle();
}

std::function<Matrix(const Matrix&)> Roughness::ShiftedInverse(const Vector& q, double weight,
                                                               double shift) const {
  const Eigen::SparseMatrix<double> scaled = Scales(q).asDiagonal() * operator_->rows;
  Eigen::SparseMatrix<double> hessian = weight * (scaled.transpose() * scaled);
  for (Index i = 0; i < masses_.size(); ++i) hessian.coeffRef(i, i) += shift * masses_[i];
  const auto factor = std::make_shared<Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>>(hessian);
  return [factor](const Matrix& right) -> Matrix { return factor->solve(right); };
}

// By subspace iteration.
Matrix Roughness::Modes(const Vector& q, Index count) const {
  // The modes only have to span the smooth shapes, so a few iterations with a few spare vectors do. The
  // shift makes the Hessian definite, and is about the first eigenvalue of a gradient penalty, pi^2.
  constexpr int kIterations = 4;
  constexpr Index kSpareModes = 8;
  constexpr double kShift = 10;
  const Index nodes = masses_.size();
  if (count >= nodes) return masses_.cwiseSqrt().cwiseInverse().asDiagonal();
  NormalNoise random(0);
  Matrix modes = Matrix::NullaryExpr(nodes, std::min(nodes, count + kSpareModes), [&] { return random(); });
  const auto smooth = ShiftedInverse(q, 1, kShift);
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    modes = smooth(masses_.asDiagonal() * modes);
    RowReducer reducer(modes.cols());
    reducer.AddRows(masses_.cwiseSqrt().asDiagonal() * modes);
    reducer.Triangle().triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(modes);
  }
  const Svd svd(Triangle(q, modes).topLeftCorner(modes.cols(), modes.cols()));
  return modes * svd.v.rowwise().reverse().leftCols(count);
}

}  // namespace matident
