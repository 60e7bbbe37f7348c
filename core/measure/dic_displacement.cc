#include "core/measure/frame_measure.h"
#include "core/measure/rigid_motion.h"

namespace matident {
namespace {

class DicDisplacement final : public FrameMeasure {
 public:
  explicit DicDisplacement(DicSetup setup) : FrameMeasure(std::move(setup)) {
    for (int c = 0; c < setup_.components; ++c)
      channels_.emplace_back(setup_.name + "." + kDisplacementColumns[c], kLength, setup_.weighting, c);
  }

  double nuisances() const override {
    return setup_.rigid_motion ? 3.0 * (setup_.components - 1) / setup_.components : 0;
  }

  std::vector<Location> Places(size_t index) const override {
    std::vector<Location> places;
    for (const auto& [point, patch, location] : samples_[index].cloud->members) {
      if (samples_[index].values.Has(point)) places.push_back(location);
    }
    return places;
  }

  std::vector<Point> Positions(size_t index) const override {
    const Sample& sample = samples_[index];
    std::vector<Point> positions;
    for (const PointCloud::Member& member : sample.cloud->members) {
      if (sample.values.Has(member.point)) positions.push_back((*sample.frame->positions)[member.point]);
    }
    return positions;
  }

  void Compare(size_t index, const RowMatrix& selected, std::span<const Weight> weights,
               std::span<Residuals> residuals) const override {
    const Sample& sample = samples_[index];
    for (Residuals& channel : residuals) channel.Reset(sample.used, selected.cols());
    std::vector<Point> deformed;
    deformed.reserve(sample.used);
    for (const auto& [point, patch, location] : sample.cloud->members) {
      if (!sample.values.Has(point)) continue;
      const Index row = std::ssize(deformed);
      Point& position = deformed.emplace_back((*sample.frame->positions)[point]);
      std::array<double*, 3> sums{};
      for (int c = 0; c < setup_.components; ++c) sums[c] = &residuals[c].rows(row, 0);
      AddDisplacement(setup_, location, selected, sums);
      const Point measured = sample.values.Displacement(point);
      for (int c = 0; c < setup_.components; ++c) {
        position[c] += *sums[c];
        *sums[c] -= measured[c];
        residuals[c].measured[row] = measured[c];
        residuals[c].spread[row] = sample.values.Spread(point);
        residuals[c].patches[row] = patch;
      }
    }
    if (setup_.rigid_motion) RemoveRigidMotion(deformed, weights, residuals);
  }

  // The rigid motion is at its best, so its own change costs nothing.
  void TransposeCompare(size_t index, const RowMatrix& /*selected*/, std::span<const Residuals> residuals,
                        std::span<const Vector> slopes, Eigen::Ref<Vector> seed) const override {
    seed.setZero();
    Index row = 0;
    for (const auto& [point, patch, location] : samples_[index].cloud->members) {
      if (!samples_[index].values.Has(point)) continue;
      Point slope{};
      for (int c = 0; c < setup_.components; ++c) slope = slope + slopes[c][row] * residuals[0].turn[c];
      SpreadOverNodes(setup_, location, slope, seed);
      ++row;
    }
  }

 private:
  struct Sample {
    const Frame* frame;
    std::shared_ptr<const PointCloud> cloud;
    Values values;
    long used = 0;
  };

  bool AddFrame(const Frame& frame) override {
    if (frame.positions.get() != located_)
      cloud_ = std::make_shared<PointCloud>(*frame.positions, *setup_.locator);
    located_ = frame.positions.get();
    Sample sample{&frame, cloud_, Values(frame, setup_)};
    bool moves = false;
    for (const PointCloud::Member& member : cloud_->members) {
      if (!sample.values.Has(member.point)) continue;
      ++sample.used;
      moves = moves || sample.values.Displacement(member.point) != Point{};
    }
    // The reference image, which is zero throughout, measures nothing and would lower the noise estimate.
    // Nor do points that a rigid motion alone can fit.
    if (!moves || static_cast<double>(sample.used) <= nuisances()) sample.used = 0;
    for (Channel& channel : channels_) {
      channel.off_mesh += cloud_->off_mesh;
      channel.empty += cloud_->unplaced + std::ssize(cloud_->members) - sample.used;
    }
    if (sample.used == 0) return false;
    for (const PointCloud::Member& member : cloud_->members) {
      if (!sample.values.Has(member.point)) continue;
      const Point displacement = sample.values.Displacement(member.point);
      for (int c = 0; c < setup_.components; ++c) channels_[c].Count(displacement[c]);
    }
    samples_.push_back(std::move(sample));
    return true;
  }

  std::vector<Sample> samples_;
  const std::vector<Point>* located_ = nullptr;  // The points of `cloud_`.
  std::shared_ptr<const PointCloud> cloud_;
};

}  // namespace

std::unique_ptr<Measure> MakeDicDisplacement(DicSetup setup) {
  return std::make_unique<DicDisplacement>(std::move(setup));
}

}  // namespace matident
