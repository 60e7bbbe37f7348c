#include "core/estimate/residuals/channel_sums.h"

#include <bit>
#include <cstdint>

#include "core/base/robust.h"

namespace matident {
namespace {

// Leaves 64 bins for each doubling.
constexpr unsigned kDroppedBits = 17;

double BinEdge(uint32_t bin) { return std::bit_cast<float>(bin << kDroppedBits); }

}  // namespace

ChannelSums::ChannelSums(Index parameters, double noise, const Huber& loss)
    : noise_(noise), loss_(loss), reducer_(parameters + 1) {
  if (std::isfinite(loss.threshold)) histogram_.resize(size_t{1} << (31 - kDroppedBits));
}

void ChannelSums::Add(const Residuals& residuals) {
  const Index parameters = residuals.rows.cols() - 1;
  for (Index i = 0; i < residuals.rows.rows(); ++i) {
    const double weight = 1 / (noise_ * residuals.spread[i]);
    const double residual = weight * residuals.rows(i, 0);
    const double slope = loss_.Slope(residual);
    const double curvature = loss_.Curvature(residual);
    const double root = curvature == 1 ? 1 : std::sqrt(curvature);
    Matrix::RowXpr row = reducer_.NextRow();
    for (Index k = 0; k < parameters; ++k) row[k] = root * weight * residuals.rows(i, 1 + k);
    row[parameters] = slope / root;
    count_ += 1;
    cost_ += loss_.Cost(residual);
    outliers_ += loss_.Beyond(residual) ? 1 : 0;
    slope_square_ += slope * slope;
    curvature_ += curvature;
    if (!histogram_.empty())
      histogram_[std::bit_cast<uint32_t>(static_cast<float>(std::abs(residual))) >> kDroppedBits] += 1;
  }
}

double ChannelSums::Scatter() const {
  if (histogram_.empty()) return std::sqrt(slope_square_ / count_);
  double left = count_ / 2;
  uint32_t bin = 0;
  for (; histogram_[bin] < left; ++bin) left -= histogram_[bin];
  return kDeviationPerMedian * (BinEdge(bin) + left / histogram_[bin] * (BinEdge(bin + 1) - BinEdge(bin)));
}

}  // namespace matident
