#pragma once

#include <optional>
#include <span>

#include "core/base/sparse_vector.h"
#include "core/mesh/point.h"

namespace matident {

// The weights of the `count` nearest points in the value at `target`, by a quadratic in x and y that is
// fitted to them. Points whose `values` are empty do not count. Nothing if the target is too far from them.
std::optional<SparseVector> LocalWeights(std::span<const Point> positions, std::span<const double> values,
                                         const Point& target, size_t count);

// The standard deviation of the values' noise, from how far each lies off the fit of its neighbours.
double LocalScatter(std::span<const Point> positions, std::span<const double> values);

}  // namespace matident
