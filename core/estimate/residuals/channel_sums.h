#pragma once

#include <vector>

#include "core/measure/huber.h"
#include "core/measure/measure.h"
#include "core/optimize/dense.h"

namespace matident {

// All that least squares keeps of one channel's residuals and Jacobian, whatever their number.
// Residuals are in units of their noise.
class ChannelSums {
 public:
  ChannelSums(Index parameters, double noise, const Huber& loss);

  void Add(const Residuals& residuals);

  double noise() const { return noise_; }
  double count() const { return count_; }
  double cost() const { return cost_; }
  double outliers() const { return outliers_; }
  double slope_square() const { return slope_square_; }  // The sum of squares, as far as the loss counts it.
  double curvature() const { return curvature_; }        // The sum of the weights in the triangle.
  // [factor, projected] as in Linearization, and one more row.
  Matrix Triangle() { return reducer_.Triangle(); }
  // The standard deviation of the residuals, from their median under a robust loss.
  double Scatter() const;
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(reducer_, count_, cost_, outliers_, slope_square_, curvature_, histogram_);
  }

 private:
  double noise_;
  Huber loss_;
  RowReducer reducer_;
  double count_ = 0, cost_ = 0, outliers_ = 0, slope_square_ = 0, curvature_ = 0;
  // For a robust loss, it counts the magnitudes by the leading bits of a float, which gives their median.
  std::vector<double> histogram_;
};

}  // namespace matident
