#include "client/meshing/outline.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/mesh/delaunay.h"

namespace matident {
namespace {

// Twice the area, which is positive if the three turn anticlockwise.
double TurnOf(const Point& a, const Point& b, const Point& c) { return Cross(b - a, c - a)[2]; }

// A side of a convex polygon.
struct Side {
  Point from, to;

  double length() const { return Length(to - from); }
  Point normal() const { return (1 / length()) * Point{to[1] - from[1], from[0] - to[0], 0}; }
  double Beyond(const Point& place) const { return Dot(normal(), place - from); }
  bool is_end() const { return std::abs(normal()[0]) > std::abs(normal()[1]); }
};

std::vector<Side> SidesOf(std::span<const Point> polygon) {
  std::vector<Side> sides;
  for (size_t k = 0; k < polygon.size(); ++k)
    sides.push_back({polygon[k], polygon[(k + 1) % polygon.size()]});
  return sides;
}

// Andrew's monotone chain.
std::vector<Point> ConvexHull(std::vector<Point> points) {
  std::ranges::sort(points);
  std::vector<Point> hull;
  for (int half = 0; half < 2; ++half) {
    const size_t first = hull.size();
    for (const Point& point : points) {
      while (hull.size() >= first + 2 && TurnOf(hull[hull.size() - 2], hull.back(), point) <= 0)
        hull.pop_back();
      hull.push_back(point);
    }
    hull.pop_back();
    std::ranges::reverse(points);
  }
  return hull;
}

// The part that lies no more than `offset` beyond the side.
std::vector<Point> Clipped(std::span<const Point> polygon, const Side& side, double offset) {
  std::vector<Point> kept;
  for (const auto& [from, to] : SidesOf(polygon)) {
    const double here = side.Beyond(from) - offset, next = side.Beyond(to) - offset;
    if (here <= 0) kept.push_back(from);
    if (here * next < 0) kept.push_back(from + here / (here - next) * (to - from));
  }
  return kept;
}

// What the circles through Delaunay's triangles say of the points. No point lies in such a circle.
struct Pattern {
  double spacing = 0;       // The root of the area for each point.
  double irregularity = 0;  // From 0 on a grid to 1 for points at random.
  double chance_radius = 0;
  std::vector<Disc> gaps;  // Those beyond chance.

  explicit Pattern(std::span<const Point> points) {
    // At random, the circles' areas vary by this fraction, and one in 100,000 has three times that of the
    // 95th percentile.
    constexpr double kVariationAtRandom = std::numbers::sqrt2 / 2, kOverPercentile = 3, kPercentile = 0.95;
    std::vector<double> flat;
    for (const Point& point : points) flat.insert(flat.end(), {point[0], point[1]});
    std::vector<std::pair<Disc, double>> circles;  // With their triangle's area.
    for (const std::array<int, 3>& corners : Delaunay(std::move(flat))) {
      const Point a = points[corners[1]] - points[corners[0]], b = points[corners[2]] - points[corners[0]];
      const double twice_area = Cross(a, b)[2];
      // Three points in a row have a circle on either side, as rounding decides.
      constexpr double kLeastSine = 1e-4;
      if (std::abs(twice_area) <= kLeastSine * Length(a) * Length(b)) continue;
      const Point arm = (0.5 / twice_area) *
                        Point{b[1] * Dot(a, a) - a[1] * Dot(b, b), a[0] * Dot(b, b) - b[0] * Dot(a, a), 0};
      circles.push_back({{points[corners[0]] + arm, Length(arm)}, std::abs(twice_area) / 2});
    }
    if (circles.empty()) return;
    std::ranges::sort(circles, {}, [](const auto& circle) { return circle.first.radius; });
    const auto usual = static_cast<size_t>(kPercentile * static_cast<double>(circles.size()));
    // The triangles along the edges and across the holes are the widest, and may be over 5 % of all.
    constexpr double kMostOverMedian = 1.7;
    chance_radius =
        std::sqrt(kOverPercentile) *
        std::min(circles[usual].first.radius, kMostOverMedian * circles[circles.size() / 2].first.radius);
    double count = 0, area = 0, sum = 0, squares = 0;
    for (const auto& [disc, own_area] : circles) {
      if (disc.radius > chance_radius) {
        gaps.push_back(disc);
        continue;
      }
      count += 1;
      area += own_area;
      sum += std::pow(disc.radius, 2);
      squares += std::pow(disc.radius, 4);
    }
    spacing = std::sqrt(2 * area / count);
    const double variation = std::sqrt(std::max(count * squares / (sum * sum) - 1, 0.0));
    irregularity = std::min(variation / kVariationAtRandom, 1.0);
  }
};

// That of the longest side along the main axis, if it has a long one.
Point DirectionOfLoad(const PointField& frame) {
  constexpr double kLeastCosine = 0.8, kLeastFractionOfSize = 0.25;
  const int axis = frame.MainAxis();
  Box box;
  for (const Point& point : frame.positions) box.Include(point);
  Point sum{};
  for (const Side& side : SidesOf(ConvexHull(frame.positions))) {
    const Point along = side.to - side.from;
    if (std::abs(along[axis]) > kLeastCosine * side.length() &&
        side.length() > kLeastFractionOfSize * box.Diagonal())
      sum = sum + (along[axis] > 0 ? 1.0 : -1.0) * along;
  }
  if (Length(sum) == 0) sum[axis] = 1;
  return (1 / Length(sum)) * sum;
}

class OutlineSearch {
 public:
  explicit OutlineSearch(std::span<const PointField> frames)
      : strained_(MostStrained(frames)),
        outline_{.direction = DirectionOfLoad(strained_)},
        points_(PointsOf(frames)),
        pattern_(points_),
        sides_(SidesOf(ConvexHull(points_))) {}

  Outline Run(std::optional<double> margin, const std::string& key) {
    outline_.spacing = pattern_.spacing;
    outline_.margin = margin.value_or(pattern_.spacing);
    if (pattern_.spacing > 0) CutEnds();
    if (!(outline_.end - outline_.begin > 2 * pattern_.spacing))
      RefuseKey(key, "the points cover too short a part of the specimen for a mesh. Give a mesh file.");
    const double gap = MoveFreeSides();
    CutVoids();
    const int edges = MeasureNetSection();
    if (edges == 0) RefuseKey(key, "the points fall into separate parts along the load. Give a mesh file.");
    // The edge lies anywhere between the last points and the next. A margin that is a guess is off on all
    // edges alike.
    constexpr double kOfGrid = 0.1, kOfGuess = 0.5;
    const double each = std::hypot(gap, kOfGrid * pattern_.spacing);
    const double common = margin ? 0 : kOfGuess * pattern_.spacing;
    outline_.section_doubt = std::hypot(std::sqrt(edges) * each, edges * common) / outline_.net_width;
    return outline_;
  }

 private:
  std::vector<Point> PointsOf(std::span<const PointField> frames) const {
    const auto count = [](const PointField& frame) { return frame.positions.size(); };
    std::vector<Point> points = std::ranges::max_element(frames, {}, count)->positions;
    for (Point& point : points) point = outline_.FromFrames(point);
    return points;
  }

  void CutEnds() {
    Box box;
    for (const Point& point : points_) box.Include(point);
    outline_.begin = box.low[0];
    outline_.end = box.high[0];
    for (const Side& side : sides_) {
      if (!side.is_end()) continue;
      const auto [least, most] = std::minmax(side.from[0], side.to[0]);
      if (side.normal()[0] < 0) outline_.begin = std::max(outline_.begin, most);
      if (side.normal()[0] > 0) outline_.end = std::min(outline_.end, least);
    }
    // An edge that follows the frames needs points on both of its sides.
    constexpr double kSpacingsInside = 2;
    outline_.begin += kSpacingsInside * pattern_.spacing;
    outline_.end -= kSpacingsInside * pattern_.spacing;
    const double low = box.low[1] - 2 * outline_.margin - pattern_.spacing,
                 high = box.high[1] + 2 * outline_.margin + pattern_.spacing;
    outline_.polygon = {
        {outline_.begin, low, 0}, {outline_.end, low, 0}, {outline_.end, high, 0}, {outline_.begin, high, 0}};
  }

  // Points at random stop short of the region that they fill. An edge that rests on so many of them misses as
  // many times the area of one (Efron, 1965).
  double GapOf(double resting, double length) const {
    return pattern_.irregularity * resting * pattern_.spacing * pattern_.spacing / length;
  }

  // Returns the gap that it has added to the margin.
  double MoveFreeSides() {
    // A shorter side has no direction to speak of.
    constexpr double kLeastSpacings = 3;
    std::vector<Side> free;
    double length = 0;
    for (const Side& side : sides_) {
      if (side.is_end() || side.length() < kLeastSpacings * pattern_.spacing) continue;
      free.push_back(side);
      length += side.length();
    }
    const double gap = free.empty() ? 0 : GapOf(static_cast<double>(free.size()), length);
    for (const Side& side : free) outline_.polygon = Clipped(outline_.polygon, side, outline_.margin + gap);
    return gap;
  }

  // Places on a fine lattice that lie well within the hull, and well within a gap.
  std::vector<Point> PlacesInGaps(double pitch, double depth) const {
    Box box;
    for (const Point& point : points_) box.Include(point);
    std::vector<Point> places;
    for (int i = 0; box.low[0] + i * pitch < box.high[0]; ++i) {
      for (int j = 0; box.low[1] + j * pitch < box.high[1]; ++j) {
        const Point place = box.low + pitch * Point{static_cast<double>(i), static_cast<double>(j), 0};
        const auto holds = [&](const Disc& gap) { return Holds(gap, place, depth); };
        const auto is_near = [&](const Side& side) { return side.Beyond(place) > -depth; };
        if (std::ranges::any_of(pattern_.gaps, holds) && std::ranges::none_of(sides_, is_near))
          places.push_back(place);
      }
    }
    return places;
  }

  static bool Holds(const Disc& disc, const Point& place, double depth) {
    const Point arm = place - disc.center;
    return Dot(arm, arm) < (disc.radius - depth) * (disc.radius - depth);
  }

  // Depths under half the spacing do not count, since a strip between two rows of a grid is empty too.
  void CutVoids() {
    const double pitch = pattern_.spacing / 3, depth = pattern_.spacing / 2;
    const double least = std::numbers::pi * std::pow((pattern_.chance_radius - depth) / pitch, 2);
    std::vector<Point> places = PlacesInGaps(pitch, depth);
    while (true) {
      std::vector<Point> most;
      const Disc* best = nullptr;
      for (const Disc& gap : pattern_.gaps) {
        std::vector<Point> held;
        std::ranges::copy_if(places, std::back_inserter(held),
                             [&](const Point& place) { return Holds(gap, place, depth); });
        if (held.size() <= most.size()) continue;
        most = std::move(held);
        best = &gap;
      }
      if (best == nullptr || static_cast<double>(most.size()) < least) return;
      std::erase_if(places, [&](const Point& place) { return Holds(*best, place, -depth); });
      AddVoid(*best, most);
    }
  }

  void AddVoid(const Disc& gap, std::span<const Point> held) {
    Point middle{};
    for (const Point& place : held) middle = middle + (1.0 / static_cast<double>(held.size())) * place;
    if (!Opens(gap, middle)) return void(++outline_.lost_patches);
    const double rim = std::min(2 * std::numbers::pi * gap.radius, outline_.end - outline_.begin);
    const double radius = gap.radius - outline_.margin - GapOf(3, rim);
    const bool is_in_view = gap.center[0] + radius > outline_.begin && gap.center[0] - radius < outline_.end;
    if (radius > 0 && is_in_view) outline_.voids.push_back({gap.center, radius});
  }

  // A hole lengthens three times as much as the plate, and the material before and behind it hardly at all.
  bool Opens(const Disc& gap, const Point& middle) const {
    constexpr double kLeastRatio = 2;
    constexpr size_t kNearest = 12;
    const double half = std::sqrt(std::pow(gap.radius, 2) - std::pow(middle[1] - gap.center[1], 2));
    const std::array<Point, 2> rims = {
        {{gap.center[0] - half, middle[1], 0}, {gap.center[0] + half, middle[1], 0}}};
    // A waist has nothing before or behind it.
    if (2 * half > outline_.width()) return true;
    const LocalMotion before = strained_.MotionAt(outline_.ToFrames(rims[0]), kNearest);
    const LocalMotion behind = strained_.MotionAt(outline_.ToFrames(rims[1]), kNearest);
    const Point& along = outline_.direction;
    const double opening = Length(along + (0.5 / half) * (behind.displacement - before.displacement)) - 1;
    return std::abs(opening) >
           kLeastRatio * std::abs(before.StrainAlong(along) + behind.StrainAlong(along)) / 2;
  }

  // Returns how many edges the narrowest section crosses.
  int MeasureNetSection() {
    constexpr int kSections = 200, kSamples = 1000;
    const double low =
        std::ranges::min(outline_.polygon, {}, [](const Point& corner) { return corner[1]; })[1];
    const double step = outline_.width() / kSamples;
    int edges = 0;
    outline_.net_width = HUGE_VAL;
    for (int k = 1; k < kSections; ++k) {
      const double along = std::lerp(outline_.begin, outline_.end, static_cast<double>(k) / kSections);
      int inside = 0, crossed = 0;
      bool was_inside = false;
      for (int j = -1; j <= kSamples; ++j) {
        const bool is_inside = outline_.Contains({along, low + (j + 0.5) * step, 0});
        inside += is_inside ? 1 : 0;
        crossed += is_inside != was_inside ? 1 : 0;
        was_inside = is_inside;
      }
      if (inside * step >= outline_.net_width) continue;
      outline_.net_width = inside * step;
      edges = crossed;
    }
    return edges;
  }

  const PointField& strained_;
  Outline outline_;
  std::vector<Point> points_;
  Pattern pattern_;
  std::vector<Side> sides_;
};

}  // namespace

Point Outline::FromFrames(const Point& place) const {
  return {Dot(direction, place), Cross(direction, place)[2], 0};
}

Point Outline::ToFrames(const Point& place) const {
  return place[0] * direction + place[1] * Point{-direction[1], direction[0], 0};
}

bool Outline::Contains(const Point& place) const {
  for (size_t k = 0; k < polygon.size(); ++k) {
    if (TurnOf(polygon[k], polygon[(k + 1) % polygon.size()], place) < 0) return false;
  }
  return std::ranges::none_of(voids,
                              [&](const Disc& disc) { return Length(place - disc.center) < disc.radius; });
}

double Outline::width() const {
  const auto [low, high] = std::ranges::minmax(polygon, {}, [](const Point& corner) { return corner[1]; });
  return high[1] - low[1];
}

Outline FindOutline(std::span<const PointField> frames, std::optional<double> margin,
                    const std::string& key) {
  return OutlineSearch(frames).Run(margin, key);
}

}  // namespace matident
