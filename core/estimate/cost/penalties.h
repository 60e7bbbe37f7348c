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

// What the fields among the free parameters x add to a cost.
class Penalties {
 public:
  struct Term {
    std::shared_ptr<const NodalField> field;
    Index first, count;  // In x.
    Roughness roughness;
    double weight;
  };

  Penalties(std::span<const Parameter> parameters, std::span<const int> free);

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
  // With up to so many shapes of each field along a line, and three times as many of any other. Each column
  // is a relative change with a mean square of 1.
  FitBasis Smoothest(const Vector& x, Index count) const;
  // For each term without its weight, rows with a column for each direction and the residual last.
  std::vector<Matrix> Rows(const Vector& x, const FitBasis& basis) const;

  // Chooses the weights that are not given, so that the data is most likely (MacKay's rule). `data` are its
  // rows, of residuals with that `variance`, which will be `next_variance` from now on. True if that changes
  // the cost.
  bool Renew(const Matrix& data, double variance, double next_variance, std::span<const Matrix> rows,
             const FitBasis& basis);
  // Those weights become 0, and stay so.
  void Drop();

 private:
  std::span<const Parameter> parameters_;
  std::vector<int> free_;
  std::vector<Term> terms_;
  double variance_ = 1;
  bool dropped_ = false;
};

}  // namespace matident
