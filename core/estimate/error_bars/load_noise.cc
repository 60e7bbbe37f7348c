#include "core/estimate/error_bars/load_noise.h"

#include <algorithm>
#include <numeric>

#include "core/base/normal_noise.h"
#include "core/estimate/error_bars/load_draws.h"

namespace matident {

LoadNoise::LoadNoise(std::span<const Signal> loads, std::span<const LoadLabel> labels, double until) {
  for (size_t s = 0; s < labels.size(); ++s) {
    const Signal& load = loads[s];
    const size_t leader = leaders_.emplace_back(
        std::ranges::find(labels, labels[s].column, &LoadLabel::column) - labels.begin());
    if (const Record& record = load.record(); record.source) {
      const double level = record.source->NoiseOf(record.index);
      levels_.push_back(level > kLeastLoadNoise * load.PeakUntil(until) ? level : 0);
      continue;
    }
    const bool measured = !labels[s].column.empty();
    double& level = levels_.emplace_back(
        measured ? labels[s].noise.value_or(load.NoiseUntil(until, load.times().size())) : 0);
    stated_ = stated_ || labels[s].noise.value_or(0) > 0;
    if (level <= kLeastLoadNoise * load.PeakUntil(until)) level = 0;
    const std::span<const double> own = load.values(), other = loads[leader].values();
    if (level > 0 && own.size() == other.size())
      level = std::copysign(level, std::inner_product(own.begin(), own.end(), other.begin(), 0.0));
  }
}

void LoadEffect::Scale(double fraction) {
  covariance *= fraction;
  for (std::vector<double>* squares : {&usual, &patterns, &jitter}) {
    for (double& square : *squares) square *= fraction;
  }
}

bool LoadNoise::any() const {
  return std::ranges::any_of(levels_, [](double level) { return level != 0; });
}

void LoadNoise::Disturb(std::span<Signal> loads, uint32_t seed) const {
  for (size_t s = 0; s < levels_.size(); ++s) {
    if (levels_[s] == 0) continue;
    // Far from the seeds that users give to simulations.
    const uint32_t own_seed = 0x9E3779B9U + 4099 * seed + static_cast<uint32_t>(leaders_[s]);
    if (const Record& record = loads[s].record(); record.source) {
      loads[s].Disturb(record.source->DrawNoise(record.index, own_seed));
      continue;
    }
    NormalNoise random(own_seed);
    std::vector<double> changes(loads[s].values().size());
    for (double& change : changes) change = levels_[s] * random();
    loads[s].Disturb(changes);
  }
}

LoadEffect EffectOfLoadNoise(Linearized& fit, std::span<const LoadNoise> noises, const Vector& variances) {
  constexpr double kBatchBytes = 1e8;
  constexpr double kTiniest = 1e-300;  // It only keeps 0 / 0 away.
  // The first few draws tell whether the loads' noise matters at all, and a cheaper model can afford more.
  // The numbers are choices.
  constexpr int kMostSmallDraws = 60, kMostLinearDraws = 30, kMostNonlinearDraws = 16;
  // With n draws, a part f of the variance leaves an error of f sqrt(2 / n) in the whole. So n = 400 f^2
  // gives 7 %.
  constexpr double kDrawsForAll = 400;
  // The real noise is one more draw. It is taken to leave no larger a pattern than these multiples of the
  // draws' mean and of their largest, which are margins for chance.
  constexpr double kOverMeanPattern = 3, kOverLargestPattern = 1.5;
  const System::Traits traits = fit.experiments()[0].model().traits();
  const int most_if_large = traits.linear ? kMostLinearDraws : kMostNonlinearDraws;
  const int most = traits.small ? kMostSmallDraws : most_if_large;
  const Index count = fit.size();
  const size_t channels = fit.weights().size();
  const Matrix inverse = fit.InverseHessian();
  const std::vector<double> zeros(channels);
  LoadEffect effect{Matrix::Zero(count, count), 0, zeros, zeros, zeros};
  Matrix sum = effect.covariance;
  std::vector<double> total(channels), jitter(channels), largest(channels);
  for (int tried = 0, wanted = kFirstDraws, at_once = kFirstDraws; tried < wanted;) {
    const int asked = std::min(wanted - tried, at_once);
    const std::vector<Linearized::OtherRun> runs = DrawLoads(fit, noises, tried, asked);
    tried += asked;
    if (!runs.empty())
      at_once = static_cast<int>(std::clamp<double>(kBatchBytes / BytesOf(runs[0]), 1, most));
    const Index batch = std::ssize(runs);
    std::vector<Matrix> products(channels, Matrix::Zero(count, count + batch));
    std::vector<Vector> squares(channels, Vector::Zero(batch));
    std::vector<Vector> jitters = squares, last(channels);
    fit.Visit(runs, [&](const Linearized::Sample& sample) {
      for (size_t c = sample.first_channel; const RowMatrix& rows : sample.weighted) {
        products[c].noalias() += rows.middleCols(1, count).transpose() * rows.rightCols(count + batch);
        if (!sample.measure.is_field() && rows.rows() == 1) {
          const Vector now = rows.rightCols(batch).transpose();
          if (last[c].size() > 0) jitters[c] += (now - last[c]).cwiseAbs2() / 2;
          last[c] = now;
        }
        squares[c++] += rows.rightCols(batch).colwise().squaredNorm().transpose();
      }
    });
    Matrix shifts = Matrix::Zero(count, batch);
    for (const Matrix& product : products) shifts -= inverse * product.rightCols(batch);
    sum += shifts * shifts.transpose();
    effect.draws += static_cast<int>(batch);
    if (effect.draws == 0) break;
    effect.covariance = sum / effect.draws;
    for (size_t c = 0; c < channels; ++c) {
      for (Index k = 0; k < batch; ++k) {
        const double left = squares[c][k] + shifts.col(k).dot(2 * products[c].col(count + k) +
                                                              products[c].leftCols(count) * shifts.col(k));
        total[c] += left;
        jitter[c] += jitters[c][k];
        largest[c] = std::max(largest[c], left - jitters[c][k]);
      }
      effect.usual[c] = total[c] / effect.draws;
      effect.jitter[c] = jitter[c] / effect.draws;
      effect.patterns[c] =
          std::max(kOverMeanPattern * (effect.usual[c] - effect.jitter[c]), kOverLargestPattern * largest[c]);
    }
    const double fraction = (effect.covariance.diagonal().array() /
                             (effect.covariance.diagonal() + variances).array().max(kTiniest))
                                .maxCoeff();
    wanted = std::max(wanted, std::min(static_cast<int>(kDrawsForAll * fraction * fraction), most));
  }
  return effect;
}

}  // namespace matident
