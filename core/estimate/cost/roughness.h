#pragma once

#include <functional>
#include <memory>

#include "core/base/matrix.h"
#include "core/mesh/nodal_field.h"

namespace matident {

// A field's penalty without its weight, on the relative changes q of its nodes:
//
//     gradient (Tikhonov)     mean of |grad q|^2 / 2
//     curvature               mean of |grad grad q|^2 / 2
//     total variation         mean of sqrt(|grad q|^2 + e^2) - e
//
// Lengths are over the extent of its mesh.
class Roughness {
 public:
  explicit Roughness(const NodalField& field);
  Roughness(Roughness&&) noexcept;
  ~Roughness();

  const Vector& masses() const { return masses_; }  // Each node's fraction of the mesh's volume.
  // The number of shapes that cost nothing.
  Index nullity() const { return nullity_; }

  double Cost(const Vector& q) const;
  Vector Gradient(const Vector& q) const;
  // Its quadratic model along `columns`, as ChannelSums::Triangle.
  Matrix Triangle(const Vector& q, const Matrix& columns) const;
  // So many shapes that cost least around q, with a mean square of 1. If all are wanted, each is one node.
  Matrix Modes(const Vector& q, Index count) const;
  // Solves with `weight` times its Hessian at q, plus `shift` times the masses.
  std::function<Matrix(const Matrix&)> ShiftedInverse(const Vector& q, double weight, double shift) const;

 private:
  struct Operator;

  // What turns the rows of the operator into those of the quadratic model at q.
  Vector Scales(const Vector& q) const;

  std::unique_ptr<Operator> operator_;
  Vector masses_, volumes_;  // Of the nodes, and of the points at which the gradient is taken.
  Index dimension_, nullity_;
  bool variation_;
};

}  // namespace matident
