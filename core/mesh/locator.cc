#include "core/mesh/locator.h"

#include <algorithm>

namespace matident {
namespace {

// How far outside an element a point may lie, over the element's size. The first covers rounding and the gap
// between a curved edge and its elements. The second covers the shape error of a surface measured in stereo.
constexpr double kEdgeSlack = 1e-3;
constexpr double kDepthSlack = 0.25;
// For the same surface, where the job does not say which one it is.
constexpr double kVolumeSlack = 0.05;

bool Contains(const Box& box, const Point& point) {
  for (int i = 0; i < 3; ++i) {
    if (!(point[i] >= box.low[i] && point[i] <= box.high[i])) return false;
  }
  return true;
}

}  // namespace

Locator::Locator(const Mesh& mesh, const ElementList& elements, int axes)
    : elements_(elements), axes_(axes), positions_(mesh.nodes) {
  if (axes == 2) {
    for (Point& position : positions_) position[2] = 0;
  }
  for (int e = 0; e < elements.size(); ++e) {
    Box box;
    for (const int node : elements[e].nodes) box.Include(positions_[node]);
    sizes_.push_back(box.Diagonal());
    // The margin also holds an edge that bulges past its nodes.
    const Point margin =
        sizes_.back() * (axes == 3 ? kDepthSlack * Point{1, 1, 1} : Point{0.05, axes == 2 ? 0.05 : 0, 0});
    boxes_.push_back({box.low - margin, box.high + margin});
    bounds_.Include(boxes_.back().low);
    bounds_.Include(boxes_.back().high);
  }

  const Point extent = bounds_.high - bounds_.low;
  const double volume = extent[0] * (axes > 1 ? extent[1] : 1) * (axes == 3 ? extent[2] : 1);
  bin_size_ = std::max(std::pow(volume / elements.size(), 1.0 / axes), bounds_.Diagonal() / elements.size());
  for (int i = 0; i < 3; ++i) counts_[i] = 1 + (bin_size_ > 0 ? static_cast<int>(extent[i] / bin_size_) : 0);
  bins_.resize(BinIndex(0, 0, counts_[2]));
  for (int e = 0; e < elements.size(); ++e) {
    const std::array<int, 3> low = BinOf(boxes_[e].low);
    const std::array<int, 3> high = BinOf(boxes_[e].high);
    for (int k = low[2]; k <= high[2]; ++k) {
      for (int j = low[1]; j <= high[1]; ++j) {
        for (int i = low[0]; i <= high[0]; ++i) bins_[BinIndex(i, j, k)].push_back(e);
      }
    }
  }
}

std::array<int, 3> Locator::BinOf(const Point& point) const {
  std::array<int, 3> bin{};
  for (int i = 0; i < 3; ++i) {
    if (counts_[i] > 1)
      bin[i] = std::min(static_cast<int>((point[i] - bounds_.low[i]) / bin_size_), counts_[i] - 1);
  }
  return bin;
}

Locator::Candidate Locator::Project(int index, const Point& point) const {
  const Element element = elements_[index];
  const Shape& shape = *element.shape;
  const auto gap_at = [&](const Point& reference) {
    const std::array<double, kMaxNodes> values = shape.Values(reference);
    Point gap = point;
    for (int a = 0; a < shape.size(); ++a) gap = gap - values[a] * positions_[element.nodes[a]];
    return gap;
  };

  Point reference = shape.center();
  Point normal{};
  for (int iteration = 0; iteration < 20; ++iteration) {
    const Jacobian jacobian(positions_, element, axes_, shape.Gradients(reference));
    const std::array<Point, 3> inverse = jacobian.Inverse();
    const Point gap = gap_at(reference);
    Point step{};
    for (int i = 0; i < shape.dimension(); ++i) step[i] = Dot(inverse[i], gap);
    reference = reference + step;
    if (shape.dimension() < 3) normal = jacobian.tangents[2];
    const double outside = Length(reference - shape.Clamp(reference));
    if (!(outside < 2)) return {{}, HUGE_VAL};
    if (Length(step) < 1e-8 || (iteration > 0 && Length(step) < 0.1 * outside)) break;
  }

  reference = shape.Clamp(reference);
  const Point gap = gap_at(reference);
  const double depth = Dot(gap, normal);
  const double slack = shape.dimension() == 3 ? kVolumeSlack : kEdgeSlack;
  const double miss = std::max(Length(gap - depth * normal) / slack, std::abs(depth) / kDepthSlack);
  return {{index, reference}, miss / sizes_[index]};
}

std::optional<Location> Locator::Find(Point point) const {
  if (axes_ == 2) point[2] = 0;
  if (!Contains(bounds_, point)) return std::nullopt;
  const auto [i, j, k] = BinOf(point);
  // The nearest element most often holds the point, which ends the search.
  std::vector<std::pair<double, int>> near;
  for (const int element : bins_[BinIndex(i, j, k)]) {
    const Box& box = boxes_[element];
    if (Contains(box, point)) near.emplace_back(Length(point - 0.5 * (box.low + box.high)), element);
  }
  std::ranges::sort(near);
  Candidate best{{}, 1};
  for (const auto& [distance, element] : near) {
    const Candidate candidate = Project(element, point);
    if (candidate.miss < best.miss) best = candidate;
    if (best.miss < 1e-6) break;
  }
  if (best.location.element < 0) return std::nullopt;
  return best.location;
}

}  // namespace matident
