#pragma once

#include <span>
#include <vector>

namespace matident {

// The fractions of a noise's variance that outlast a sample. One fades and one stays:
//
//     correlation(lag) = fading decay^lag + lasting
struct NoiseMemory {
  double fading = 0, decay = 0, lasting = 0;

  double Correlation(size_t lag) const;
  // How many of `count` successive values are worth one independent value.
  double Redundancy(double count) const;
};

// How the samples of a sequence differ over some lags. It keeps only the last few.
class Variogram {
 public:
  // Each sample has `width` values.
  Variogram(size_t width, size_t longest_lag);

  void Add(std::span<const double> values);
  // Of successive samples, about zero.
  double Correlation() const;
  // The largest magnitude of that over two and three samples, which shows a fast swing.
  double SwingCorrelation() const;
  // Of samples two apart.
  double SecondCorrelation() const;
  // Only the part that fades within a tenth of the sequence, and only if it is beyond chance. A slower
  // pattern in a sensor's residuals is the model's.
  NoiseMemory ShortMemory() const;
  // With the part that stays, as the noise of a reference image does.
  NoiseMemory WholeMemory() const;
  template <typename Archive>
  void Keep(Archive& archive) {
    archive(recent_, sums_, square_, count_);
  }

 private:
  // Half the mean squared difference over the mean square, for each lag up to this fraction of the sequence.
  std::vector<double> Semivariances(double reach) const;
  NoiseMemory Fitted(const std::vector<double>& semivariances) const;

  size_t width_;
  std::vector<size_t> lags_;
  std::vector<double> recent_, sums_;
  double square_ = 0;
  size_t count_ = 0;
};

}  // namespace matident
