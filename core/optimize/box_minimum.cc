#include "core/optimize/box_minimum.h"

#include <Eigen/Cholesky>
#include <vector>

namespace matident {
namespace {

// Toward the minimum over the `free` variables, with the others held.
Vector FreeDirection(const Quadratic& cost, const Vector& d, const std::vector<Index>& free) {
  // Columns that are alike within rounding then share their part.
  constexpr double kRidge = 1e-12, kTiniest = 1e-300;
  const Vector slopes = cost.gradient + cost.hessian * d;
  const Index count = std::ssize(free);
  Matrix part(count, count);
  Vector descent(count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j) part(i, j) = cost.hessian(free[i], free[j]);
    part(i, i) += kRidge * part(i, i) + kTiniest;
    descent[i] = -slopes[free[i]];
  }
  return Eigen::LDLT<Matrix>(part).solve(descent);
}

// Goes as far as the bounds allow. False if one has stopped it, whose variable is then no longer free.
bool Advance(const Vector& direction, const Vector& lower, const Vector& upper, std::vector<Index>& free,
             Vector& d) {
  const auto ahead = [&](Index k) { return direction[k] < 0 ? lower[free[k]] : upper[free[k]]; };
  double length = 1;
  Index blocked = -1;
  for (Index k = 0; k < direction.size(); ++k) {
    const double room = direction[k] == 0 ? 1 : (ahead(k) - d[free[k]]) / direction[k];
    if (room >= length) continue;
    length = room;
    blocked = k;
  }
  for (Index k = 0; k < direction.size(); ++k) d[free[k]] += length * direction[k];
  if (blocked < 0) return true;
  d[free[blocked]] = ahead(blocked);
  free.erase(free.begin() + blocked);
  return false;
}

}  // namespace

Quadratic Quadratic::Of(const Matrix& jacobian, const Vector& residuals) {
  return {jacobian.transpose() * jacobian, jacobian.transpose() * residuals};
}

double Quadratic::operator()(const Vector& d) const { return d.dot(gradient + hessian * d / 2); }

Vector BoxMinimum(const Quadratic& cost, const Vector& lower, const Vector& upper, const Vector& start) {
  // Each variable changes sides a few times at most, unless rounding makes two take turns.
  constexpr Index kRoundsPerVariable = 5;
  // A gain below this fraction of all so far is rounding error.
  constexpr double kLeastGain = 1e-13;
  Vector d = start.cwiseMax(lower).cwiseMin(upper);
  std::vector<Index> free;
  for (Index i = 0; i < d.size(); ++i) {
    if (d[i] > lower[i] && d[i] < upper[i]) free.push_back(i);
  }
  for (Index round = 0; round < kRoundsPerVariable * d.size(); ++round) {
    if (!free.empty() && !Advance(FreeDirection(cost, d, free), lower, upper, free, d)) continue;
    // Of those on a bound, the one that would gain most by itself is set free.
    const Vector slopes = cost.gradient + cost.hessian * d;
    double most = kLeastGain * std::abs(cost(d));
    Index best = -1;
    for (Index i = 0; i < d.size(); ++i) {
      const bool has_room = slopes[i] < 0 ? d[i] < upper[i] : d[i] > lower[i];
      const double gain = slopes[i] * slopes[i] / cost.hessian(i, i);
      if (!has_room || !(gain > most) || std::ranges::count(free, i) > 0) continue;
      most = gain;
      best = i;
    }
    if (best < 0) break;
    free.push_back(best);
  }
  return d;
}

}  // namespace matident
