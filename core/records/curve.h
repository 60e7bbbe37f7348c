// A record of stress over strain, and what all readings of one need.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace matident {

// Engineering values, with a row for each time.
struct Curve {
  std::vector<double> time, strain, stress;

  size_t size() const { return time.size(); }
  void Add(double at, double own_strain, double own_stress);
  // Its rows from `first` and before `end` that pass the test.
  Curve Rows(size_t first, size_t end, const std::function<bool(size_t row)>& keeps = nullptr) const;
  void Append(const Curve& other);
};

// y = intercept + slope x, by least squares.
struct StraightLine {
  double intercept, slope;
  double slope_deviation;
};

// Nothing for fewer than three points, or for one value of x.
std::optional<StraightLine> FitLine(std::span<const double> x, std::span<const double> y);

// The means over intervals of the largest strain so far that are `width` wide. Empty ones are left out.
Curve Binned(const Curve& curve, double width);
// Without single spikes, and with half its noise. A short record stays as it is, since it has no rows to
// spare.
std::vector<double> Despiked(std::span<const double> values);
// The curve without the rows in which a pause or an unloading has let the stress dip by over `depth`, and
// from which it soon recovers. `dips` counts those.
Curve Envelope(const Curve& curve, double depth, int& dips);
// Linear between the rows, whose `x` ascend, and constant beyond them.
double ValueAt(std::span<const double> x, std::span<const double> y, double at);

}  // namespace matident
