#include "core/estimate/mcre/record_filter.h"

#include <numbers>

namespace matident {

Vector StepMeans(const Signal& signal, double begin, double step, Index count) {
  const std::span<const double> times = signal.times();
  Vector means = Vector::Zero(count);
  auto next = times.begin();
  for (Index k = 0; k < count; ++k) {
    const double end = begin + step * static_cast<double>(k + 1);
    for (double from = end - step; from < end;) {
      while (next != times.end() && *next <= from) ++next;
      const double to = next == times.end() ? end : std::min(*next, end);
      means[k] += (to - from) / step * signal((from + to) / 2);
      from = to;
    }
  }
  return means;
}

RecordFilter::RecordFilter(Index count, double cutoff) : band_(count, 3) {
  constexpr std::array kDifference = {1, -3, 3, -1};
  const double weight = cutoff > 0 ? std::pow(2 * std::numbers::pi * cutoff, -6) : 0;
  for (Index row = 0; row < count; ++row) {
    band_(row, row) += 1;
    for (Index a = 0; a <= std::min<Index>(3, row); ++a) {
      for (Index b = a; b <= std::min<Index>(3, row); ++b)
        band_(row - a, row - b) += weight * kDifference[a] * kDifference[b];
    }
  }
  band_.Factorize();
}

Vector RecordFilter::operator()(Vector record) const {
  band_.Solve(record.data(), 1);
  return record;
}

double BestCutoff(const Vector& record) {
  // Below this the filter's equations lose their digits.
  constexpr double kLeastCutoff = 2e-3;
  // The score has a flat minimum, so a coarse grid of cut-offs will do, and the midpoint rule for the trace.
  constexpr double kCutoffRatio = 1.12;
  constexpr int kFrequencies = 500;
  double best = 0, least = HUGE_VAL;
  for (double cutoff = 0.5; cutoff > kLeastCutoff; cutoff /= kCutoffRatio) {
    double removed = 0;  // The fraction of white noise, by the filter's gain.
    for (int k = 0; k < kFrequencies; ++k) {
      const double ratio = std::sin(std::numbers::pi / 2 * (k + 0.5) / kFrequencies) /
                           (std::numbers::pi * cutoff),
                   cube = ratio * ratio * ratio;
      removed += cube * cube / (1 + cube * cube) / kFrequencies;
    }
    const double score = (RecordFilter(record.size(), cutoff)(record) - record).norm() / removed;
    if (score < least) {
      least = score;
      best = cutoff;
    }
  }
  return best;
}

}  // namespace matident
