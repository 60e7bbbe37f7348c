// Dense factorisations, compiled once.
#pragma once

#include "core/base/matrix.h"

namespace matident {

// a = u diag(values) v', with the values falling. `a` has at least as many rows as columns.
struct Svd {
  Matrix u;
  Vector values;
  Matrix v;

  explicit Svd(const Matrix& a);
};

// The triangle R of a QR factorisation, for a matrix that arrives row by row and is never stored.
// It keeps twice the digits that summing the normal equations would.
class RowReducer {
 public:
  explicit RowReducer(Index columns);

  // Room for the next row, to be filled before the next call.
  Matrix::RowXpr NextRow() {
    if (filled_ == rows_.rows()) Reduce();
    return rows_.row(filled_++);
  }
  void AddRows(const Matrix& rows);
  Matrix Triangle();
  template <typename Archive>
  void Keep(Archive& archive) {
    Matrix filled = rows_.topRows(filled_);
    archive(filled);
    rows_.topRows(filled_ = filled.rows()) = filled;
  }

 private:
  void Reduce();

  Matrix rows_;
  Index filled_;
};

}  // namespace matident
