#include <algorithm>

#include "core/measure/measure.h"
#include "core/measure/point_cloud.h"
#include "core/measure/rigid_motion.h"

namespace matident {
namespace {

class DicDisplacement final : public Measure {
 public:
  explicit DicDisplacement(DicSetup setup) : Measure(setup.stream), setup_(std::move(setup)) {
    for (int c = 0; c < setup_.components; ++c) {
      channels_.emplace_back(setup_.name + "." + kDisplacementColumns[c], kLength, setup_.weighting, c);
    }
  }

  void Update(const TimeSpan& span, bool final) override {
    for (; next_frame_ < setup_.frames->size(); ++next_frame_) {
      const Frame& frame = (*setup_.frames)[next_frame_];
      if (frame.time > span.end && !final) {
        known_until_ = std::nextafter(frame.time, -HUGE_VAL);
        return;
      }
      known_until_ = frame.time;
      if (!span.Contains(frame.time)) {
        for (Channel& channel : channels_) channel.outside_load += std::ssize(*frame.positions);
        continue;
      }
      if (frame.positions.get() != located_)
        cloud_ = std::make_shared<PointCloud>(*frame.positions, *setup_.locator);
      located_ = frame.positions.get();
      AddFrame(frame, cloud_);
    }
    if (stream_->sealed) known_until_ = HUGE_VAL;
  }

  bool is_field() const override { return true; }

  double nuisances() const override {
    return setup_.rigid_motion ? 3.0 * (setup_.components - 1) / setup_.components : 0;
  }

  std::string MisfitHint() const override {
    if (setup_.rigid_motion) return {};
    return "A slip in the grips or a shift of the camera leaves such a pattern: fit the rigid-body motion "
           "with "
           "'rigid_motion: fit'.";
  }

  void Select(const RowMatrix& outputs, RowMatrix& selected) const override {
    selected = outputs.topRows(setup_.body.slots());
  }

  void Compare(size_t index, const RowMatrix& selected, std::span<const Weight> weights,
               std::span<Residuals> residuals) const override {
    const Sample& sample = samples_[index];
    const Index width = selected.cols();
    for (Residuals& channel : residuals) {
      channel.rows.setZero(sample.used, width);
      channel.measured.resize(sample.used);
      channel.spread.resize(sample.used);
      channel.patches.resize(sample.used);
    }
    std::vector<Point> deformed;
    deformed.reserve(sample.used);
    for (const auto& [point, patch, location] : sample.cloud->members) {
      if (!HasValues(sample, point)) continue;
      const Index row = std::ssize(deformed);
      Point& position = deformed.emplace_back((*sample.frame->positions)[point]);
      const Element element = setup_.locator->elements()[location.element];
      const std::array<double, kMaxNodes> shares = element.shape->Values(location.reference);
      for (int c = 0; c < setup_.components; ++c) {
        double* sum = &residuals[c].rows(row, 0);
        for (size_t a = 0; a < element.nodes.size(); ++a) {
          const double* nodal = &selected(setup_.body.Slot(element.nodes[a], c), 0);
          for (Index k = 0; k < width; ++k) sum[k] += shares[a] * nodal[k];
        }
        position[c] += sum[0];
        residuals[c].measured[row] = setup_.factor * sample.displacements[c][point];
        sum[0] -= residuals[c].measured[row];
        residuals[c].spread[row] = sample.noise.empty() ? 1 : std::abs(setup_.factor) * sample.noise[point];
        residuals[c].patches[row] = patch;
      }
    }
    if (setup_.rigid_motion) RemoveRigidMotion(deformed, weights, residuals);
  }

 private:
  struct Sample {
    const Frame* frame;
    std::shared_ptr<const PointCloud> cloud;
    std::array<std::span<const double>, 3> displacements;
    std::span<const double> noise;
    long used = 0;
  };

  bool HasValues(const Sample& sample, int point) const {
    for (int c = 0; c < setup_.components; ++c) {
      if (std::isnan(sample.displacements[c][point])) return false;
    }
    return sample.noise.empty() || sample.noise[point] > 0;
  }

  void AddFrame(const Frame& frame, const std::shared_ptr<const PointCloud>& cloud) {
    Sample sample{.frame = &frame, .cloud = cloud};
    for (int c = 0; c < setup_.components; ++c)
      sample.displacements[c] = frame.Column(kDisplacementColumns[c]);
    if (!setup_.noise_column.empty()) sample.noise = frame.Column(setup_.noise_column);
    Point magnitudes{};
    for (const PointCloud::Member& member : cloud->members) {
      if (!HasValues(sample, member.point)) continue;
      ++sample.used;
      for (int c = 0; c < setup_.components; ++c)
        magnitudes[c] += std::abs(setup_.factor * sample.displacements[c][member.point]);
    }
    // The reference image, which is zero throughout, measures nothing and would lower the noise estimate.
    // Nor do points that a rigid motion alone can fit.

    if (magnitudes == Point{} || static_cast<double>(sample.used) <= nuisances()) sample.used = 0;
    for (int c = 0; c < setup_.components; ++c) {
      channels_[c].used += sample.used;
      channels_[c].off_mesh += cloud->off_mesh;
      channels_[c].empty += cloud->unplaced + std::ssize(cloud->members) - sample.used;
      if (sample.used == 0) continue;
      channels_[c].magnitude_sum += magnitudes[c];
    }
    if (sample.used == 0) return;
    times_.push_back(frame.time);
    samples_.push_back(std::move(sample));
  }

  DicSetup setup_;
  std::vector<Sample> samples_;
  size_t next_frame_ = 0;
  const std::vector<Point>* located_ = nullptr;  // The points of `cloud_`.
  std::shared_ptr<const PointCloud> cloud_;
};

}  // namespace

std::unique_ptr<Measure> MakeMeasure(DicSetup setup) {
  return std::make_unique<DicDisplacement>(std::move(setup));
}

}  // namespace matident
