#include "core/estimate/error_bars/correlated_noise.h"

#include <map>

#include "core/estimate/residuals/model_error.h"
#include "core/optimize/dense.h"

namespace matident {
namespace {

// Student's distribution has a variance only beyond 2 degrees of freedom, so no estimate here claims fewer.
constexpr double kLeastCorrelationFreedom = 3;

// The covariance of one measure's part in the cost's gradient, from two passes over its samples.
class GradientNoise {
 public:
  virtual ~GradientNoise() = default;

  void Add(const Linearized::Sample& sample, int pass) {
    if (pass == 0 && white_.size() == 0)
      white_.setZero(sample.selected.cols() - 1, sample.selected.cols() - 1);
    if (pass == 0) {
      Gather(sample);
    } else {
      Weigh(sample);
    }
  }
  // Beyond what independent noise would give.
  virtual CorrelationEffect Excess(const Matrix& inverse_hessian) const = 0;

 protected:
  virtual void Gather(const Linearized::Sample& sample) = 0;
  virtual void Weigh(const Linearized::Sample& /*sample*/) {}

  static auto Derivatives(const RowMatrix& rows) { return rows.rightCols(rows.cols() - 1); }
  void AddWhite(const Linearized::Sample& sample) {
    for (const RowMatrix& rows : sample.weighted) {
      white_ += Derivatives(rows).transpose() * Derivatives(rows);
      square_ += rows.col(0).squaredNorm();
      count_ += static_cast<double>(rows.rows());
    }
  }

  Matrix white_;
  double square_ = 0, count_ = 0;
};

// Noise that fades from sample to sample. With the weighted derivatives J_i of each sample:
//
//     excess = variance fading sum over i != j of decay^|i - j| J_i' J_j
class SensorNoise final : public GradientNoise {
 public:
  explicit SensorNoise(const ResidualSummary& summary)
      : memory_(summary.memory), redundancy_(summary.redundancy) {}

  CorrelationEffect Excess(const Matrix& /*inverse_hessian*/) const override {
    return {square_ / count_ * memory_.fading * (cross_ + cross_.transpose()),
            std::max(count_ / redundancy_ / 2, kLeastCorrelationFreedom)};
  }

 private:
  void Gather(const Linearized::Sample& sample) override {
    const Vector row = Derivatives(sample.weighted[0]).transpose();
    if (count_ == 0) {
      earlier_.setZero(row.size());
      cross_.setZero(row.size(), row.size());
    }
    AddWhite(sample);
    cross_.noalias() += row * earlier_.transpose();
    earlier_ = memory_.decay * (earlier_ + row);
  }

  NoiseMemory memory_;
  double redundancy_;
  Vector earlier_;
  Matrix cross_;
};

// Each frame's residuals are one draw of the noise in space, whatever its form. They are kept as forces on
// the nodes, so the frames may differ in their points, and each is tried on the derivatives of every frame.
class FrameNoise final : public GradientNoise {
 public:
  explicit FrameNoise(std::span<const Weight> weights) : weights_(weights) {}

  CorrelationEffect Excess(const Matrix& /*inverse_hessian*/) const override {
    const NoiseMemory memory = variogram_->WholeMemory();
    const auto frames = static_cast<double>(trials_.size());
    const auto count = static_cast<double>(white_.rows());
    // The corrections for what the fit has taken out of the residuals are of first order. These limits are
    // choices, which keep them finite for a record with few frames or with noise that hardly changes.
    constexpr double kMostLost = 0.9, kLeastUnfitted = 0.5, kFramesPerParameter = 4;
    // The draws' own mean is lost to the fit, and with it the part of the noise that lasts.
    const double lost = std::min(memory.Redundancy(frames) / frames - 1 / frames, kMostLost);
    const double draws = static_cast<double>(draws_.size());
    Matrix sum = Matrix::Zero(white_.rows(), white_.cols());
    Matrix earlier = Matrix::Zero(trials_[0].rows(), trials_[0].cols()), all = earlier;
    for (const Matrix& trial : trials_) {
      const Matrix cross = trial.transpose() * (memory.fading * earlier + memory.lasting * all);
      sum += trial.transpose() * trial + cross + cross.transpose();
      earlier = memory.decay * (earlier + trial);
      all += trial;
    }
    const double squares =
        1 + 2 * std::pow(memory.fading * memory.decay, 2) / (1 - memory.decay * memory.decay);
    const double fitted = std::min(count, frames / kFramesPerParameter) *
                          (1 + 2 * memory.fading * memory.decay / (1 - memory.decay));
    const double unfitted = std::max(1 - (fitted - 1) / frames / 2, kLeastUnfitted);
    return {.covariance = sum / (draws - 1) / (1 - lost) / unfitted - square_ / count_ * white_,
            .freedom = std::max((draws - 1) / squares - count / 2, kLeastCorrelationFreedom)};
  }

 private:
  void Gather(const Linearized::Sample& sample) override {
    // The draws may take 160 MB. With 100, a standard deviation is good to 7 %, and with 8 to a quarter.
    constexpr double kMostNumbers = 2e7, kLeastDraws = 8, kMostDraws = 100;
    // The variogram keeps a frame for each lag, and gets this many times less room than the draws.
    constexpr double kDrawsPerLag = 3;
    AddWhite(sample);
    std::vector<Vector> slopes;
    for (size_t c = 0; c < sample.weighted.size(); ++c)
      slopes.emplace_back(sample.weighted[c].col(0).cwiseQuotient(weights_[sample.first_channel + c].noise *
                                                                  sample.residuals[c].spread));
    Vector forces(sample.selected.rows());
    sample.measure.TransposeCompare(sample.index, sample.selected, sample.residuals, slopes, forces);
    const double room =
        std::clamp(kMostNumbers / static_cast<double>(forces.size()), kLeastDraws, kMostDraws);
    if (!variogram_) variogram_.emplace(forces.size(), static_cast<size_t>(room / kDrawsPerLag));
    variogram_->Add({forces.data(), static_cast<size_t>(forces.size())});
    const auto stride =
        static_cast<size_t>(std::ceil(static_cast<double>(sample.measure.times().size()) / room));
    if (sample.index % stride == 0) draws_.push_back(std::move(forces));
  }

  void Weigh(const Linearized::Sample& sample) override {
    Matrix& trial = trials_.emplace_back(draws_.size(), white_.cols());
    for (Index g = 0; g < trial.rows(); ++g)
      trial.row(g) = draws_[g].transpose() * Derivatives(sample.selected);
    trial.rowwise() -= trial.colwise().mean().eval();
  }

  std::span<const Weight> weights_;
  std::optional<Variogram> variogram_;
  std::vector<Vector> draws_;
  std::vector<Matrix> trials_;  // For each frame, the gradient that each draw would give.
};

// With few frames, the jackknife that leaves out one patch of points at a time.
class PatchNoise final : public GradientNoise {
 public:
  CorrelationEffect Excess(const Matrix& inverse_hessian) const override {
    Matrix sum = Matrix::Zero(white_.rows(), white_.cols());
    for (const auto& [patch, products] : patches_) {
      // Without the patch the others weigh more, which this series sums. Its terms fall by the patch's
      // leverage.
      constexpr int kTerms = 10;
      Vector gradient = products.col(0);
      for (int term = 0; term < kTerms; ++term)
        gradient = products.col(0) + products.rightCols(white_.cols()) * (inverse_hessian * gradient);
      sum += gradient * gradient.transpose();
    }
    const auto count = static_cast<double>(patches_.size());
    return {(count - 1) / count * sum - square_ / count_ * white_, std::max(count - 1, 1.0)};
  }

 private:
  void Gather(const Linearized::Sample& sample) override {
    AddWhite(sample);
    for (size_t c = 0; c < sample.weighted.size(); ++c) {
      const RowMatrix& rows = sample.weighted[c];
      for (Index i = 0; i < rows.rows(); ++i) {
        Matrix& products = patches_[sample.residuals[c].patches[i]];
        if (products.size() == 0) products.setZero(rows.cols() - 1, rows.cols());
        products.noalias() += Derivatives(rows).row(i).transpose() * rows.row(i);
      }
    }
  }

  std::map<int, Matrix> patches_;
};

}  // namespace

bool HasCorrelatedNoise(const ChannelOutcome& channel) {
  return channel.residuals.redundancy > 1 && ModelErrorOf(channel).variance_ratio == 0;
}

CorrelationEffect EffectOfCorrelation(Linearized& fit, std::span<const ChannelOutcome> channels) {
  // Fewer frames are too few draws of the noise, and the patches of each serve better.
  constexpr size_t kLeastFrames = 10;
  std::map<size_t, std::unique_ptr<GradientNoise>> noises;  // By the measure's first channel.
  int passes = 1;
  for (size_t c = 0; c < channels.size(); ++c) {
    const Measure& measure = *channels[c].measure;
    if (!HasCorrelatedNoise(channels[c])) continue;
    std::unique_ptr<GradientNoise>& noise = noises[c - (channels[c].channel - measure.channels().data())];
    if (!measure.is_field()) {
      noise = std::make_unique<SensorNoise>(channels[c].residuals);
    } else if (measure.times().size() < kLeastFrames) {
      noise = std::make_unique<PatchNoise>();
    } else {
      noise = std::make_unique<FrameNoise>(fit.weights());
      passes = 2;
    }
  }
  CorrelationEffect effect{Matrix::Zero(fit.size(), fit.size())};
  for (int pass = 0; pass < passes; ++pass) {
    const bool solved = fit.Visit({}, [&](const Linearized::Sample& sample) {
      if (const auto noise = noises.find(sample.first_channel); noise != noises.end())
        noise->second->Add(sample, pass);
    });
    if (!solved) return effect;
  }
  const Matrix inverse = fit.InverseHessian();
  const Vector scales = (inverse.diagonal().array() > 0).select(inverse.diagonal().cwiseSqrt(), 1);
  double weight = 0, weight_variance = 0;
  for (const auto& [first, noise] : noises) {
    const CorrelationEffect own = noise->Excess(inverse);
    const Matrix scaled = scales.cwiseInverse().asDiagonal() * inverse * own.covariance * inverse *
                          scales.cwiseInverse().asDiagonal();
    effect.covariance += scaled;
    weight += std::max(scaled.trace(), 0.0);
    weight_variance += std::pow(std::max(scaled.trace(), 0.0), 2) / own.freedom;
  }
  if (weight_variance > 0) effect.freedom = weight * weight / weight_variance;
  // No error bar shrinks for a correlation, so only the positive part (C + |C|) / 2 counts.
  const Svd svd(effect.covariance);
  effect.covariance = scales.asDiagonal() *
                      (effect.covariance + svd.v * svd.values.asDiagonal() * svd.v.transpose()) *
                      scales.asDiagonal() / 2;
  return effect;
}

}  // namespace matident
