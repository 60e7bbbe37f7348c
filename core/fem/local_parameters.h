#pragma once

#include <span>
#include <vector>

#include "core/base/matrix.h"
#include "core/fem/parameter_layout.h"
#include "core/material/math/dual.h"

namespace matident {

// The law's parameters at each site of a model, with their derivatives. A site is a cell, or a point of a
// bar.
class LocalParameters {
 public:
  struct Site {
    int cell;
    Point position;
  };

  explicit LocalParameters(const ParameterLayout& layout = {}, std::span<const Site> sites = {});

  // As System::SetParameters.
  void Set(std::span<const double> values, const RowMatrix& directions);
  bool uniform() const { return fields_.empty(); }
  Index size() const { return std::ssize(values_); }
  double Value(Index site, int parameter) const;
  auto Directions(Index site, int parameter) const {
    const int field = field_of_[parameter];
    return field < 0 ? directions_.row(parameter) : fields_[field].directions.row(site);
  }
  // Those that change along any of the directions.
  const std::vector<int>& moving() const { return moving_; }

  // The table with the derivatives from `lane` on, or without any for a negative one.
  template <typename T>
  std::vector<T> Table(Index lane = -1) const {
    std::vector<T> table(values_.begin(), values_.end());
    if constexpr (!kIsPlain<T>) {
      for (Index i = 0; i < size() && lane >= 0; ++i) {
        for (Index k = 0; k < std::min<Index>(T::DIMENSION, directions_.cols() - lane); ++k)
          table[i].v[k] = directions_(i, lane + k);
      }
    }
    return table;
  }
  // Gives such a table the fields' values at a site. A negative `lane` leaves its derivatives as they are.
  template <typename T>
  void Localize(Index site, Index lane, std::vector<T>& table) const {
    for (const Field& field : fields_) {
      if constexpr (kIsPlain<T>) {
        table[field.parameter] = field.values[site];
      } else {
        table[field.parameter].a = field.values[site];
        if (lane >= 0)
          table[field.parameter].v = field.directions.template block<1, T::DIMENSION>(site, lane);
      }
    }
  }

  // Starts a gradient in the job's values `free`, to which AddSlope adds that in wanted()[k] at a site.
  void BeginGradient(std::span<const int> free);
  const std::vector<int>& wanted() const { return wanted_; }
  void AddSlope(Index site, Index k, double slope) { slopes_(uniform() ? 0 : site, k) += slope; }
  // In all of the job's values. Only the entries of `free` count.
  Vector Gradient() const;

 private:
  struct Field {
    int parameter;
    std::vector<SparseVector> weights;
    Vector values;
    RowMatrix directions;
  };

  size_t table_;
  std::vector<std::pair<int, double>> overrides_;
  Index sites_, job_values_ = 0;
  std::vector<Field> fields_;
  std::vector<int> field_of_;  // For each parameter, or -1.
  std::vector<double> values_;
  RowMatrix directions_, slopes_;
  std::vector<int> moving_, wanted_;
};

}  // namespace matident
