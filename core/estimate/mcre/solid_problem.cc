#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/estimate/mcre/relaxed_frame.h"
#include "core/measure/huber.h"

namespace matident {
namespace {

class SolidProblem final : public InnerProblem {
 public:
  SolidProblem(ContinuumSetup solid, const DicSetup& dic, std::unique_ptr<Material> material,
               const InnerOptions& options)
      : solid_(std::move(solid)),
        options_(options),
        measure_(MakeMeasure(dic)),
        body_(solid_.body, std::move(material), solid_.layout),
        spaces_(solid_),
        balance_(options.balance.value_or(options.solid.balance)),
        loss_{dic.weighting.huber} {
    measure_->Update(CommonSpan(solid_.signals), true);
    double squares = 0;
    for (size_t sample = 0; sample < measure_->times().size(); ++sample) {
      const RelaxedFrame& frame =
          frames_.emplace_back(solid_, dic, *measure_, sample, options.solid.least_energy);
      huber_weights_.emplace_back(Vector::Ones(frame.spreads().size()));
      scale_ += frame.work();
      squares +=
          std::pow(frame.deviation(), 2) * static_cast<double>(frame.spreads().size()) / dic.components;
    }
    if (!(scale_ > 0))
      RefuseKey(options.key,
                "no frame shows a deformation under a force, so nothing tells the stiffness. Check the "
                "frames and the load.");
    data_weight_ = dic.weighting.weight * balance_ * scale_ / squares;
    for (const Channel& channel : measure_->channels())
      noise_.push_back(channel.rule == NoiseRule::kGiven ? channel.given_noise : frames_.back().deviation());
  }

  std::optional<InnerMinimum> Solve(std::span<const double> values, std::span<const int> free,
                                    double /*tolerance*/) override {
    InnerMinimum minimum(std::ssize(free));
    if (!body_.SetParameters(values, free)) return std::nullopt;
    // The noise sets the weights among the values, and the balance their level.
    double level = 0, count = 0;
    for (const RelaxedFrame& frame : frames_) {
      level += NoiseOf(frame).array().log().sum();
      count += static_cast<double>(frame.spreads().size());
    }
    for (size_t f = 0; f < frames_.size(); ++f) {
      const Vector noise = NoiseOf(frames_[f]);
      const Vector weights = data_weight_ * huber_weights_[f].cwiseProduct(
                                                (std::exp(level / count) * noise.cwiseInverse()).cwiseAbs2());
      if (!frames_[f].Solve(body_, spaces_, weights, noise, scale_, minimum)) return std::nullopt;
    }
    law_term_ = minimum.law_term;
    measurement_term_ = minimum.measurement_term;
    return minimum;
  }

  // Huber's loss by reweighted squares.
  bool Renew() override {
    std::vector<double> noise = noise_;
    bool changed = false;
    for (size_t c = 0; c < noise_.size(); ++c) {
      if (measure_->channels()[c].rule == NoiseRule::kGiven) continue;
      noise[c] = std::max(Scatter(c), kLeastNoise * frames_.back().deviation());
      changed = changed || std::abs(noise[c] / noise_[c] - 1) > options_.solid.noise_tolerance;
    }
    // The new noise is in force while Huber's weights are found, and `noise` keeps the old one.
    std::swap(noise, noise_);
    std::vector<Vector> huber_weights;
    for (const RelaxedFrame& frame : frames_) {
      const Vector& frame_weights = huber_weights.emplace_back(
          frame.residuals().cwiseQuotient(NoiseOf(frame)).unaryExpr([&](double residual) {
            return loss_.Curvature(residual);
          }));
      changed = changed || (frame_weights - huber_weights_[huber_weights.size() - 1]).cwiseAbs().mean() >
                               options_.solid.weight_tolerance;
    }
    changed = changed && ++renewals_ <= options_.solid.max_renewals;
    if (changed) {
      huber_weights_ = std::move(huber_weights);
    } else {
      noise_ = std::move(noise);
    }
    return changed;
  }

  void Keep(Archive& archive) override { archive(frames_, law_term_, measurement_term_); }

  Reconstruction Describe(std::vector<ChannelOutcome>& channels) override {
    const Mesh& mesh = *solid_.body.mesh;
    Reconstruction found{.experiment = options_.experiment, .balance = balance_, .dimension = mesh.dimension};
    for (int c = 0; c < mesh.cells.size(); ++c)
      found.places.push_back(mesh.Position(mesh.cells[c], mesh.cells[c].shape->center()));
    const size_t stride = 1 + frames_.size() * found.places.size() / options_.solid.reported_values;
    found.error.resize(static_cast<Index>((frames_.size() - 1) / stride + 1), mesh.cells.size());
    std::vector<ResidualReview> reviews(noise_.size(), ResidualReview(*measure_));
    std::vector<Residuals> residuals(noise_.size());
    std::vector<Weight> weights;
    for (const double noise : noise_) weights.push_back({noise, loss_.threshold});
    double energy = 0, error = 0;
    for (size_t f = 0; f < frames_.size(); ++f) {
      const Vector gaps = body_.WorkDensities(frames_[f].gap()),
                   stresses = body_.WorkDensities(frames_[f].displacements() - frames_[f].gap());
      error += gaps.dot(body_.volumes());
      energy += stresses.dot(body_.volumes());
      if ((frames_.size() - 1 - f) % stride == 0) {
        found.error.row(std::ssize(found.times)) = gaps.cwiseMax(0).cwiseSqrt();
        found.times.push_back(measure_->times()[f]);
      }
      measure_->Compare(f, frames_[f].displacements(), weights, residuals);
      for (size_t c = 0; c < noise_.size(); ++c) reviews[c].Add(measure_->times()[f], residuals[c]);
    }
    found.error /= std::sqrt(energy / body_.volumes().sum() / static_cast<double>(frames_.size()));
    found.relative_error = std::sqrt(error / energy);
    for (size_t c = 0; c < noise_.size(); ++c) {
      long downweighted = 0;
      for (const Vector& frame_weights : huber_weights_)
        downweighted += (Component(frame_weights, c).array() < 1).count();
      channels.push_back({options_.experiment, measure_.get(), &measure_->channels()[c], noise_[c],
                          downweighted, Scatter(c) / noise_[c], reviews[c].Summary()});
    }
    JudgeModelError(std::span(channels).last(noise_.size()), found);
    return found;
  }

 private:
  // The fields follow the noise in their smoothest shapes, of which a larger balance frees more. Each costs
  // the law at most what one independent value costs the measurements.
  void JudgeModelError(std::span<const ChannelOutcome> channels, Reconstruction& found) const {
    const McreSolidOptions& options = options_.solid;
    const double shapes = options.noise_shapes * std::sqrt(std::max(balance_ / options.balance, 1.0)) *
                          static_cast<double>(frames_.size());
    double values = 0, redundancy = 1, lasting = 0;
    for (const ChannelOutcome& channel : channels) {
      values += static_cast<double>(channel.channel->used);
      redundancy = std::max(redundancy, channel.residuals.noise_redundancy);
      lasting += channel.residuals.lasting / static_cast<double>(channels.size());
    }
    const double noise = shapes * redundancy * measurement_term_ / values;
    if (law_term_ <= options.excess_ratio * noise) return;
    found.excess_cost = law_term_ - noise + lasting * measurement_term_;
    found.model_error = found.relative_error * std::sqrt(1 - noise / law_term_);
  }

  Vector Component(const Vector& values, size_t c) const {
    const Index count = values.size() / std::ssize(noise_);
    return values.segment(static_cast<Index>(c) * count, count);
  }

  Vector NoiseOf(const RelaxedFrame& frame) const {
    const Index count = frame.spreads().size() / std::ssize(noise_);
    return Vector::NullaryExpr(frame.spreads().size(),
                               [&](Index i) { return noise_[i / count] * frame.spreads()[i]; });
  }

  double Scatter(size_t c) const {
    std::vector<double> sizes;
    for (const RelaxedFrame& frame : frames_) {
      for (const double residual : Component(frame.residuals().cwiseQuotient(frame.spreads()), c))
        sizes.push_back(std::abs(residual));
    }
    if (std::isfinite(loss_.threshold)) return kDeviationPerMedian * Median(sizes);
    return Eigen::Map<Vector>(sizes.data(), std::ssize(sizes)).norm() / std::sqrt(sizes.size());
  }

  ContinuumSetup solid_;
  InnerOptions options_;
  std::unique_ptr<Measure> measure_;
  ElasticBody body_;
  SolidSpaces spaces_;
  double balance_, scale_ = 0, data_weight_ = 0;
  double law_term_ = 0, measurement_term_ = 0;  // Of the last solution.
  Huber loss_;
  std::vector<RelaxedFrame> frames_;
  std::vector<Vector> huber_weights_;  // What the loss leaves of each value's weight.
  std::vector<double> noise_;
  int renewals_ = 0;
};

}  // namespace

std::unique_ptr<InnerProblem> MakeSolidProblem(ContinuumSetup solid, const DicSetup& dic,
                                               std::unique_ptr<Material> material,
                                               const InnerOptions& options) {
  return std::make_unique<SolidProblem>(std::move(solid), dic, std::move(material), options);
}

}  // namespace matident
