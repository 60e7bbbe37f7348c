#pragma once

#include <span>
#include <vector>

#include "core/base/parameter.h"
#include "core/estimate/cost/roughness.h"

namespace matident {

// The directions along which a fit takes derivatives: each scalar, then some shapes of each field.
struct FitBasis {
  struct Block {
    Index first, count;
  };

  Matrix columns;             // A row for each free parameter. Empty if each is a direction of its own.
  std::vector<Block> blocks;  // The columns of each field.
};

// For the choice of the penalties' weights. Where no reason is given, a value is a choice within a wide
// range.
struct PenaltyOptions {
  double first_weight = 1;  // It lets a field change by about its own size across the specimen.
  // Beyond these a field is free or uniform, and MacKay's iteration would run on to zero or infinity.
  double least_weight = 1e-8, most_weight = 1e6;
  // The estimate hardly depends on a smaller factor in a weight, so the cost stays as it is.
  double least_factor = 1.5;
  int max_iterations = 50;
  double tolerance = 0.01;  // On the relative change of a weight.
  // A weight stays where the data resolves fewer shapes than this, since it is then 0 / 0.
  double least_resolved = 1e-6;
  // A field over a surface or a volume needs more modes than one along a line, and gets so many times as
  // many.
  Index modes_beyond_a_line = 3;
};

// What the fields among the free parameters x add to a cost.
class Penalties {
 public:
  struct Term {
    std::shared_ptr<const NodalField> field;
    Index first, count;  // In x.
    Roughness roughness;
    double weight;
  };

  Penalties(std::span<const Parameter> parameters, std::span<const int> free, const PenaltyOptions& options);

  std::span<const Term> terms() const { return terms_; }
  // They come first in x.
  Index scalars() const { return terms_.empty() ? std::ssize(free_) : terms_[0].first; }
  // The variance of a weighted residual that the weights are meant for.
  double variance() const { return variance_; }
  // A term's relative changes, and d x / d change for all.
  Vector Changes(const Term& term, const Vector& x) const;
  Vector Slopes(const Vector& x) const;

  double Cost(const Vector& x) const;
  Vector Gradient(const Vector& x) const;
  FitBasis Complete() const;
  // The scalars and the smoothest modes of each field, of which one along a line gets up to `count`. Each
  // column is a relative change with a mean square of 1.
  FitBasis SmoothestModes(const Vector& x, Index count) const;
  // For each term without its weight, rows with a column for each direction and the residual last.
  std::vector<Matrix> Rows(const Vector& x, const FitBasis& basis) const;

  // Chooses the weights that are not given, so that the data is most likely (MacKay's rule). `data` are its
  // rows, of residuals with that `variance`, which will be `next_variance` from now on. True if that changes
  // the cost.
  bool Renew(const Matrix& data, double variance, double next_variance, std::span<const Matrix> rows,
             const FitBasis& basis);
  // The weights that are not given become 0, and stay so.
  void Drop();

 private:
  std::span<const Parameter> parameters_;
  std::vector<int> free_;
  PenaltyOptions options_;
  std::vector<Term> terms_;
  double variance_ = 1;
  bool dropped_ = false;
};

}  // namespace matident
