#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "core/fem/body.h"

namespace matident {

// How the law's parameters at a place follow from a job's values, which begin with the law's table and go on
// with the values of its fields.
struct ParameterLayout {
  struct Varying {
    int parameter;
    // Of the job's values, in a cell of the model's mesh at a position.
    std::function<SparseVector(int cell, const Point& position)> weights;
  };

  size_t table = SIZE_MAX;  // Its size, if values follow it.
  std::vector<Varying> varying;
  std::vector<std::pair<int, double>> overrides;  // Fixed parameters that one experiment sets for itself.
};

}  // namespace matident
