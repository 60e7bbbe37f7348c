#include "core/measure/frame_measure.h"

#include <algorithm>

namespace matident {

FrameMeasure::Values::Values(const Frame& frame, const DicSetup& setup)
    : factor_(setup.factor), signs_(setup.signs) {
  for (int c = 0; c < setup.components; ++c) displacements_[c] = frame.Column(kDisplacementColumns[c]);
  if (!setup.noise_column.empty()) noise_ = frame.Column(setup.noise_column);
}

bool FrameMeasure::Values::Has(int point) const {
  const auto lacks = [&](std::span<const double> column) {
    return !column.empty() && std::isnan(column[point]);
  };
  return std::ranges::none_of(displacements_, lacks) && (noise_.empty() || noise_[point] > 0);
}

Point FrameMeasure::Values::Displacement(int point) const {
  Point displacement{};
  for (int c = 0; c < 3 && !displacements_[c].empty(); ++c)
    displacement[c] = factor_ * signs_[c] * displacements_[c][point];
  return displacement;
}

void FrameMeasure::Update(const TimeSpan& span, bool final) {
  for (; next_frame_ < setup_.frames->size(); ++next_frame_) {
    const Frame& frame = (*setup_.frames)[next_frame_];
    const double time = frame.time + setup_.clock_offset;
    if (time > span.end && !final) {
      known_until_ = std::nextafter(time, -HUGE_VAL);
      return;
    }
    known_until_ = time;
    if (!span.Contains(time)) {
      for (Channel& channel : channels_) channel.outside_load += std::ssize(*frame.positions);
    } else if (setup_.comparison.leaves_out && setup_.comparison.leaves_out(time, 0)) {
      for (Channel& channel : channels_) channel.left_out += std::ssize(*frame.positions);
    } else if (AddFrame(frame)) {
      times_.push_back(time);
    }
  }
  if (stream_->sealed) known_until_ = HUGE_VAL;
}

void AddDisplacement(const DicSetup& setup, const Location& location, const RowMatrix& selected,
                     const std::array<double*, 3>& sums) {
  const Element element = setup.locator->elements()[location.element];
  const std::array<double, kMaxNodes> weights = element.shape->Values(location.reference);
  const Index width = selected.cols();
  for (int c = 0; c < setup.components; ++c) {
    for (size_t a = 0; a < element.nodes.size(); ++a) {
      const double* nodal = &selected(setup.body.Dof(element.nodes[a], c), 0);
      for (Index k = 0; k < width; ++k) sums[c][k] += weights[a] * nodal[k];
    }
  }
}

void SpreadOverNodes(const DicSetup& setup, const Location& location, const Point& slope,
                     Eigen::Ref<Vector>& seed) {
  const Element element = setup.locator->elements()[location.element];
  const std::array<double, kMaxNodes> weights = element.shape->Values(location.reference);
  for (size_t a = 0; a < element.nodes.size(); ++a) {
    for (int c = 0; c < setup.components; ++c)
      seed[setup.body.Dof(element.nodes[a], c)] += weights[a] * slope[c];
  }
}

std::unique_ptr<Measure> MakeMeasure(DicSetup setup) {
  return setup.quantity == DicQuantity::kDisplacement ? MakeDicDisplacement(std::move(setup))
                                                      : MakeDicStrain(std::move(setup));
}

}  // namespace matident
